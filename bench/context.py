"""What a suite works with: the options, the server and a connection."""

from collections.abc import Iterable

from bench import report
from bench.errors import BenchError
from bench.indexes import RFAMILY, Index
from bench.options import Options
from bench.server import Server
from bench.session import Session
from bench.turns import Turns

EXTENSIONS = ("pg_prewarm", "pg_buffercache", "pageinspect")


class Bench:
    def __init__(self, options: Options, server: Server, turns: Turns) -> None:
        self.options = options
        self.server = server
        self.turns = turns
        self.failures = 0
        server.start()
        self.db = Session()

    def __enter__(self) -> "Bench":
        self.db.run(*(f"CREATE EXTENSION IF NOT EXISTS {name}" for name in EXTENSIONS))
        self.db.run("CREATE TABLE IF NOT EXISTS figures "
                    "(line text, index text, value float8, PRIMARY KEY (line, index))")
        self._clear()
        self.db.run("CREATE SCHEMA scratch", "CREATE EXTENSION rfamily")
        return self

    def __exit__(self, *_: object) -> None:
        self.db.close()

    def reconnect(self, **settings: str) -> None:
        """Go on with a new backend, in a server that has these settings."""
        self.db.close()
        self.server.start(**settings)
        self.db = Session()

    def chosen(self, indexes: Iterable[Index]) -> list[Index]:
        """Against a commit the peers are left out, unless they are named."""
        names = self.options.indexes
        if self.options.against and not names:
            return [index for index in indexes if index.method == RFAMILY.method]
        return [index for index in indexes if not names or index.name.lower().split()[0] in names]

    def note_failure(self, what: str, error: BenchError) -> None:
        """Report a failure that spoils one figure, so that the suite can go on to the rest."""
        self.failures += 1
        report.paragraph(f"**Failed:** {what}: {error}")

    def _clear(self) -> None:
        """A kept cluster may hold what an earlier build of the extension wrote."""
        self.db.run("DROP SCHEMA IF EXISTS scratch CASCADE",
                    "DROP EXTENSION IF EXISTS rfamily CASCADE")
