"""count(*) with the planner left alone, against the better of GiST and SP-GiST."""

from collections.abc import Iterator
from dataclasses import dataclass

from bench import borders, contest, probes, race, report, tables
from bench.context import Bench
from bench.indexes import GIST, RFAMILY, SPGIST, Index
from bench.session import Session, literal
from bench.tables import Data, data_set

MADE_UP_ROWS = 1_000_000
PLAIN = Index("plain", "rfamily", settings={"rfamily.enable_count": "off"}, borrows=RFAMILY.name)
CONTENDERS = [RFAMILY, PLAIN, GIST, SPGIST]


@dataclass(frozen=True)
class Count:
    """Windows of about so many rows.  In the condition, {} stands for a window as an argument."""

    line: str
    name: str
    rows: int
    # "text", "execute" (PREPARE and EXECUTE), or "subquery" (one statement for all windows).
    sent: str
    condition: str = ""
    argument: str = "area"

    @property
    def windows(self) -> int:
        return 200 if self.rows > 100 else 2000


BUILTIN = [
    Count("count", "10,000 rows, ad hoc", 10_000, "text"),
    Count("count", "10,000 rows, EXECUTE", 10_000, "execute"),
    Count("count", "10,000 rows, correlated", 10_000, "subquery"),
    Count("few", "100 rows, ad hoc", 100, "text"),
    Count("few", "100 rows, correlated", 100, "subquery"),
    Count("few", "a probe, ad hoc", 0, "text"),
    Count("few", "a probe, EXECUTE", 0, "execute"),
    Count("few", "a probe, correlated", 0, "subquery"),
    Count("unvacuumed", "10,000 rows, freshly loaded, ad hoc", 10_000, "text"),
    Count("unvacuumed", "10,000 rows, freshly loaded, correlated", 10_000, "subquery"),
    Count("unvacuumed", "a probe, freshly loaded, correlated", 0, "subquery"),
]
ENVELOPE = "polygon(area)::geometry"
POSTGIS = [
    Count("geometry", "`&&`, 10,000 rows, ad hoc", 10_000, "text", "key && {}", ENVELOPE),
    Count("geometry", "`ST_Intersects` a square, ad hoc", 10_000, "text", "ST_Intersects(key, {})",
          ENVELOPE),
    Count("geometry", "`ST_Contains`, 200 vertices, correlated", 10_000, "subquery",
          "ST_Contains({}, key)", "ST_Buffer(centre::geometry, width(area) / 1.772, 50)"),
]


def table_for(db: Session, data: Data, count: Count) -> str:
    source = data.table(db)
    if count.line == "geometry":
        return tables.create(db, f"{source}_typed",
                             lambda: f"SELECT id, key::geometry(Point) FROM {source}")
    if count.line != "unvacuumed":
        return source
    if not db.exists(f"{source}_fresh"):
        db.run(f"CREATE TABLE {source}_fresh WITH (autovacuum_enabled = off) AS TABLE {source}",
               f"ANALYZE {source}_fresh")
    return f"{source}_fresh"


def statements(db: Session, data: Data, count: Count, table: str) -> tuple[list[str], list[str]]:
    """What a connection runs first, and then what is timed."""
    windows = (probes.windows(db, data, count.windows, count.rows) if count.rows
               else probes.spots(db, data, count.windows))
    condition = count.condition or ("key <@ {}" if data.type == "point" else "key && {}")
    query = f"SELECT count(*) FROM {table} WHERE {condition}"
    arguments = f"SELECT {count.argument} AS argument FROM {windows} ORDER BY n"
    if count.sent == "subquery":
        return ([f"CREATE TEMP TABLE windows AS {arguments}", "ANALYZE windows"],
                [f"SELECT ({query.format('argument')}) FROM windows"])
    values = [f"{literal(text)}::{kind}" for text, kind
              in db.run(f"SELECT argument, pg_typeof(argument) FROM ({arguments}) a")]
    if count.sent == "text":
        return [], [query.format(value) for value in values]
    return [f"PREPARE q(box) AS {query.format('$1')}"], [f"EXECUTE q({value})" for value in values]


def table_row(bench: Bench, data: Data, count: Count) -> list[str]:
    db = bench.db
    table = table_for(db, data, count)
    setup, timed = statements(db, data, count, table)
    line = f"count {table} {count.name}"
    answers = {}

    with contest.connections(bench, CONTENDERS) as sessions:
        for index, session in sessions.items():
            index.expose(db, table)
            session.run("SELECT", *setup,
                        *(f"SET {name} = {value}" for name, value in index.settings.items()))
            answers[index] = session.rehearse(timed, quiet=False)[1]
        contest.agree(line, answers)

        def measure(index: Index) -> float:
            """Showing an index empties the connection's caches, which a short pass fills again."""
            index.expose(db, table)
            if len(timed) > 1:
                sessions[index].rehearse(timed[:10])
            race.sweep_processor_caches()
            return sessions[index].rehearse(timed)[0] * 1e6 / count.windows

        figures = race.race(bench, line, CONTENDERS, measure, backend=contest.backend(sessions))

    found = sum(int(row[0]) for row in next(iter(answers.values()))) / count.windows
    return [count.name, report.number(found), *(str(figures[index]) for index in CONTENDERS),
            f"**{report.ratio(race.best(figures, GIST, SPGIST), figures[RFAMILY].value)}**"]


def rows(bench: Bench, data: Data) -> Iterator[list[str]]:
    for count in BUILTIN + (POSTGIS if data.type == "point" else []):
        if bench.options.wants(count.line) and bench.options.queries.search(count.name):
            yield table_row(bench, data, count)


def run(bench: Bench) -> None:
    options = bench.options
    contest.use_defaults(bench)
    if options.wants("geometry"):
        contest.use_postgis(bench)
    for source in options.data_sets("borders", "uniform"):
        size = options.rows or (borders.SEGMENTS if source == "borders" else MADE_UP_ROWS)
        for type_name in options.types_among("box", "point"):
            data = data_set(source, size, type_name)
            report.table(f"µs a count: {data.title}",
                         ["count", "rows found", "rfamily", "with `enable_count` off", "GiST",
                          "SP-GiST", "better peer / rfamily"], rows(bench, data))
