"""The application queries of test/plans, planning included, beside GiST."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from bench import contest, programs, report
from bench.context import Bench
from bench.errors import BenchError
from bench.indexes import GIST, RFAMILY, Index

ROWS = 500_000
INDEXES = [RFAMILY, GIST]
FOLDER = programs.CHECKOUT / "test" / "plans"
TITLES = {"builtin": "Built-in types", "geometry": "PostGIS geometry", "columns": "Several columns"}
PLACES = 40
# A query that takes more than this many times GiST's time is flagged, and its plans are shown.
FLAGGED = 1.5


@dataclass(frozen=True)
class Query:
    name: str
    flags: list[str]
    setup: list[str]
    statement: str

    def executions(self, rows: int) -> list[str]:
        """At places that spread evenly over the map, if it has a place."""
        def at(number: int) -> str:
            values = {"rows": rows, "step": 100 / math.sqrt(rows),
                      "x": 5 + number * 6793 % 9000 / 100, "y": 5 + number * 5129 % 9000 / 100}
            return re.sub(r"(?<!:):(rows|step|x|y)\b", lambda name: f"{values[name[1]]:.9g}",
                          self.statement)

        return [at(1 + n) for n in range(PLACES if re.search(r":x\b", self.statement) else 1)]


def read_queries(family: str) -> Iterator[Query]:
    for paragraph in (FOLDER / f"{family}_queries.sql").read_text().split("\n\n"):
        found = re.fullmatch(r"-- (\w+):([\w ]*)\n(.*);\s*", paragraph, re.DOTALL)
        if found:
            *setup, statement = found[3].split(";\n")
            yield Query(found[1], found[2].split(), setup, statement)


def load(bench: Bench, family: str, index: Index, rows: int) -> str:
    """rfamily's tables are made anew, since their indexes must live through the deletes."""
    db = bench.db
    schema = f"plans_{family}_{rows}_{index.method}"
    if index == RFAMILY or db.value(f"SELECT to_regnamespace('{schema}') IS NULL") == "t":
        report.progress(f"making {schema}")
        db.run(f"DROP SCHEMA IF EXISTS {schema}, unfinished CASCADE")
        programs.output("psql", "-Xq", "--set=ON_ERROR_STOP=1", "--set=schema=unfinished",
                        f"--set=am={index.method}", f"--set=rows={rows}",
                        "--command", "SET synchronous_commit = on",  # see Session.vacuum
                        "--file", FOLDER / f"{family}_schema.sql")
        db.run(f"ALTER SCHEMA unfinished RENAME TO {schema}")
    db.run("SELECT pg_prewarm(oid) FROM pg_class "
           f"WHERE relnamespace = '{schema}'::regnamespace AND relkind IN ('r', 'i')")
    return schema


def show_plans(name: str, statement: str, sessions: contest.Sessions) -> str:
    lines = []
    for index, db in sessions.items():
        plan = db.rehearse([f"EXPLAIN (ANALYZE, TIMING OFF) {statement}"], quiet=False)[1]
        lines += [f"-- {name}, with {index.name}", *(row[0][:160] for row in plan)]
    return "\n".join(["```", *lines, "```"])


def compare(bench: Bench, family: str, rows: int, queries: list[Query]) -> None:
    schemas = {index: load(bench, family, index, rows) for index in bench.chosen(INDEXES)}
    bench.db.run("CHECKPOINT")
    table, flagged = [], {}
    with contest.connections(bench, INDEXES) as sessions:
        for query in queries:
            line, statements = f"{family} {rows} {query.name}", query.executions(rows)
            for index, db in sessions.items():
                db.run("DISCARD ALL")
                db.run(f"SET search_path = {schemas[index]}, public", *query.setup)
            try:
                result = contest.compete(bench, line, sessions, dict.fromkeys(INDEXES, statements))
                contest.agree(line, {index: len(found) if "any_rows" in query.flags else found
                                     for index, found in result.answers.items()})
            except BenchError as error:
                bench.note_failure(query.name, error)
                continue
            ours, gist = result.figures[RFAMILY], result.figures[GIST]
            if ours.value and gist.value and ours.value > FLAGGED * gist.value:
                flagged[query.name] = show_plans(query.name, statements[0], sessions)
            returned = max(map(len, result.answers.values()), default=0) / len(statements)
            table.append([query.name, report.number(returned), str(ours), str(gist),
                          report.ratio(ours.value, gist.value),
                          "**slower**" if query.name in flagged else ""])
    report.table(f"{TITLES[family]}, {rows:,} rows, µs a statement",
                 ["query", "rows returned", "rfamily", "GiST", "rfamily / GiST", ""], table)
    report.paragraph(f"{len(flagged)} of {len(table)} take over {FLAGGED} times GiST's time.")
    for plans in flagged.values():
        report.paragraph(plans)


def run(bench: Bench) -> None:
    options = bench.options
    contest.use_defaults(bench)
    for family in TITLES:
        queries = [query for query in read_queries(family) if options.queries.search(query.name)]
        if options.wants(family) and queries:
            if family == "geometry":
                contest.use_postgis(bench)
            compare(bench, family, options.rows or ROWS, queries)
