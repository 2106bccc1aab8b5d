"""One connection, held open through psql."""

import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from bench.errors import BenchError

SEPARATOR = "\x1f"
END = "-- end of answer --"

Row = list[str]


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


class Session:
    def __init__(self) -> None:
        self._psql = subprocess.Popen(
            ["psql", "-XqAt", "-F", SEPARATOR], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )
        self.run("SET client_min_messages = error")
        self.pid = int(self.value("SELECT pg_backend_pid()"))

    def close(self) -> None:
        self._psql.terminate()
        self._psql.communicate()

    def run(self, *statements: str) -> list[Row]:
        """Send the statements in one message, and return the rows of them all."""
        return self._send(r" \; ".join(statements) + ";")

    def value(self, statement: str) -> str:
        return self.run(statement)[0][0]

    def exists(self, relation: str) -> bool:
        return self.value(f"SELECT to_regclass({literal(relation)}) IS NOT NULL") == "t"

    def vacuum(self, table: str, options: str = "ANALYZE") -> None:
        """Flushes the WAL first: a row whose commit is not on disk keeps its page from being
        marked all-visible."""
        self.run("SET LOCAL synchronous_commit = on",
                 "SELECT pg_logical_emit_message(true, '', '')")
        self.run(f"VACUUM ({options}) {table}")

    def load(self, table: str, file: Path) -> None:
        self._send(rf"\copy {table} FROM {literal(str(file))} (FORMAT binary)")

    def save(self, query: str, file: Path) -> None:
        self._send(f"COPY ({query}) TO STDOUT (FORMAT binary) \\g {literal(str(file))}")

    def timed(self, statement: str) -> tuple[float, list[Row]]:
        """Seconds on the server's clock, from parsing to the end of the commit; and the rows."""
        *rows, clock = self.run(
            "BEGIN", statement, "COMMIT",
            "SELECT extract(epoch FROM clock_timestamp() - statement_timestamp())",
        )
        return float(clock[0]), rows

    def rehearse(self, statements: Sequence[str], quiet: bool = True) -> tuple[float, list[Row]]:
        """The same for statements that are then rolled back.  If quiet, psql drops the rows."""
        batch = r" \; ".join([
            "BEGIN", *statements, "ROLLBACK",
            "SELECT extract(epoch FROM clock_timestamp() - statement_timestamp()) AS seconds"])
        try:
            rows = self._send((r"\o /dev/null" if quiet else "") + f"\n{batch} \\gset")
        finally:
            with suppress(BenchError):
                self._send("\\o\nSELECT;")
        return float(self.value("SELECT :seconds")), rows

    @contextmanager
    def using(self, settings: Mapping[str, str]) -> Iterator[None]:
        for name, value in settings.items():
            self.run(f"SET {name} = {literal(value)}")
        try:
            yield
        finally:
            # A lost connection must not hide the error that lost it.
            with suppress(BenchError):
                self.run(*(f"RESET {name}" for name in settings))

    def _send(self, text: str) -> list[Row]:
        assert self._psql.stdin and self._psql.stdout
        with suppress(BrokenPipeError):
            self._psql.stdin.write(f"{text}\n\\echo {END} :ERROR\n")
            self._psql.stdin.flush()
        lines: list[str] = []
        for line in self._psql.stdout:
            if line.startswith(END):
                if line.split()[-1] != "true":
                    return [row.split(SEPARATOR) for row in lines]
                self._send("ROLLBACK;")
                raise BenchError(" ".join(lines))
            lines.append(line.rstrip("\n"))
        raise BenchError("the connection was lost: " + " ".join(lines))
