"""Several key columns, beside GiST with btree_gist and a B-tree on the scalars."""

from dataclasses import dataclass, field, replace
from typing import Optional

from bench import contest, race, report, tables
from bench.context import Bench
from bench.errors import BenchError
from bench.indexes import BTREE, GIST, RFAMILY, Index
from bench.race import Figures
from bench.session import Session

ROWS = 1_000_000
ROOMS = 1000
TENANTS = 100
CITIES = 20
VERSIONS = 10
PROBES = 2000
BATCHES = 10
START = "timestamptz '2024-01-01 00:00+00'"
DAY = "interval '1 day'"


@dataclass(frozen=True)
class Query:
    """Of a table t, for a probe p that is made from one of its rows."""

    line: str
    label: str
    condition: str
    probes: int
    suits_btree: bool = True
    rest: str = ""

    def statement(self, table: str, probes: str) -> str:
        """Each row is fetched.  The planner is free to choose the kind of scan."""
        return (f"SELECT sum(found), sum(ids) FROM (TABLE {probes} LIMIT {self.probes}) p, "
                f"LATERAL (SELECT count(*) AS found, sum(id) AS ids FROM (SELECT id FROM {table} t "
                f"WHERE {self.condition} {self.rest}) r) s")


@dataclass(frozen=True)
class Case:
    name: str
    key: str
    scalars: str
    rows: str = field(repr=False)
    probe: str = field(repr=False)
    queries: list[Query] = field(repr=False)

    def indexes(self) -> list[Index]:
        return [replace(RFAMILY, column=self.key), replace(GIST, column=self.key),
                replace(BTREE, column=self.scalars)]

    def table(self, db: Session, rows: int) -> str:
        return tables.create(db, f"{self.name}_{rows}", lambda: self.rows.format(rows=rows))

    def probes(self, db: Session, rows: int) -> str:
        return tables.create(db, f"{self.name}_{rows}_probes", lambda: (
            f"SELECT {self.probe} FROM {self.table(db, rows)} "
            f"ORDER BY hashint8(id) LIMIT {PROBES}"))


ROOM_WEEK = Query("queries", "a room in a week", "t.room = p.room AND t.during && p.week", PROBES)
BOOKINGS = Case(
    "bookings", "room, during", "room",
    # A booking for each room and day, in the order of their starts.
    f"""SELECT row_number() OVER (ORDER BY start) AS id, room,
               tstzrange(start, start + (0.05 + 0.45 * random()) * {DAY}) AS during
        FROM (SELECT n % {ROOMS} AS room, {START} + (n / {ROOMS} + random() / 2) * {DAY} AS start
              FROM generate_series(0, {{rows}} - 1) n) s ORDER BY start""",
    f"room, lower(during) AS at, tstzrange(lower(during), lower(during) + 7 * {DAY}) AS week",
    [ROOM_WEEK,
     Query("alone", "a room", "t.room = p.room", 100),
     Query("alone", "an instant", "t.during @> p.at", 50, False),
     Query("alone", "a week", "t.during && p.week", 10, False)])

IN_WEEK = f"t.recorded_at >= p.at AND t.recorded_at < p.at + 7 * {DAY}"
POSITIONS = Case(
    "positions", "tenant, recorded_at, geom", "tenant, recorded_at",
    # A year in time order.  Each tenant is in every city, within a degree of its centre.
    f"""SELECT id, (random() * {TENANTS} - 0.5)::int AS tenant,
               {START} + id * 365.0 / {{rows}} * {DAY} AS recorded_at,
               ST_Point(hashint4(city) % 170 + random() - random(),
                        hashint4(-city) % 60 + random() - random(), 4326)
                   ::geometry(Point, 4326) AS geom
        FROM (SELECT id, 1 + (random() * {CITIES} - 0.5)::int AS city
              FROM generate_series(1, {{rows}}) id) s""",
    "tenant, recorded_at AS at, geom, ST_Expand(geom, 1) AS city, ST_Expand(geom, 0.02) AS street",
    [Query("queries", "a tenant in a window and a week",
           f"t.tenant = p.tenant AND {IN_WEEK} AND t.geom && p.city", 500),
     Query("queries", "a tenant in a week", f"t.tenant = p.tenant AND {IN_WEEK}", 200),
     Query("queries", "a tenant's nearest 10", "t.tenant = p.tenant", 50,
           rest="ORDER BY t.geom <-> p.geom LIMIT 10"),
     Query("alone", "a tenant", "t.tenant = p.tenant", 10),
     Query("alone", "an hour", f"t.recorded_at BETWEEN p.at AND p.at + {DAY} / 24", 10),
     Query("alone", "a window", "t.geom && p.street", 20, False)])

HISTORY = Case(
    "history", "item, valid", "item",
    # Each item's versions follow one another, and its last has no end.
    f"""SELECT row_number() OVER (ORDER BY start) AS id, item,
               tstzrange(start, lead(start) OVER (PARTITION BY item ORDER BY start)) AS valid
        FROM (SELECT n / {VERSIONS} AS item, {START} + random() * 1000 * {DAY} AS start
              FROM generate_series(0, {{rows}} - 1) n) s ORDER BY start""",
    f"item, lower(valid) AS at, {START} + 2000 * {DAY} AS today",
    [Query("queries", "an item at a time", "t.item = p.item AND t.valid @> p.at", PROBES),
     Query("queries", "an item today", "t.item = p.item AND t.valid @> p.today", PROBES),
     Query("alone", "an item", "t.item = p.item", PROBES),
     Query("alone", "an instant", "t.valid @> p.at", 3, False)])


def row(label: str, indexes: list[Index], figures: Figures,
        found: Optional[float] = None) -> list[str]:
    ours, gist, _ = indexes
    return [label, report.number(found), *(str(figures[index]) for index in indexes),
            f"**{report.ratio(figures[gist].value, figures[ours].value)}**"]


def search(db: Session, statement: str, probes: int) -> float:
    race.sweep_processor_caches()
    return db.timed(statement)[0] * 1e6 / probes


def race_query(bench: Bench, case: Case, rows: int, query: Query) -> list[str]:
    db, table = bench.db, case.table(bench.db, rows)
    statement = query.statement(table, case.probes(db, rows))
    indexes = case.indexes() if query.suits_btree else case.indexes()[:2]
    answers = {}
    for index in bench.chosen(indexes):
        index.expose(db, table)
        answers[index] = db.run(statement)[0]
    contest.agree(query.label, answers)

    def measure(index: Index) -> float:
        index.expose(db, table)
        return search(db, statement, query.probes)

    figures = race.race(bench, f"{table} {query.label}", indexes, measure)
    found = next((int(answer[0]) / query.probes for answer in answers.values()), None)
    return row(f"{query.label}, µs", case.indexes(), figures, found)


def book(db: Session, index: Index, source: str, rows: int) -> dict[str, float]:
    """Fill an empty table under the constraint, and search the tree that has grown."""
    db.run("DROP TABLE IF EXISTS scratch.booked",
           f"CREATE TABLE scratch.booked (LIKE {source}, "
           f"EXCLUDE USING {index.method} (room WITH =, during WITH &&))")
    size = rows // BATCHES
    insert = f"INSERT INTO scratch.booked TABLE {source} LIMIT {size}"
    times = [db.timed(f"{insert} OFFSET {n * size}")[0] * 1e6 / size for n in range(BATCHES)]
    if db.run(f"INSERT INTO scratch.booked SELECT * FROM {source} WHERE id % 997 = 0 "
              f"LIMIT {size // 997} ON CONFLICT DO NOTHING RETURNING id"):
        raise BenchError(f"{index.name} lets a room be booked twice")
    db.vacuum("scratch.booked", "ANALYZE, INDEX_CLEANUP off")
    statement = ROOM_WEEK.statement("scratch.booked", BOOKINGS.probes(db, rows))
    return {"µs a row": sum(times) / BATCHES, "the last tenth of them": times[-1],
            f"then {ROOM_WEEK.label}, µs": min(search(db, statement, PROBES) for _ in range(3))}


def race_inserts(bench: Bench, rows: int, order: str) -> list[list[str]]:
    db, indexes = bench.db, BOOKINGS.indexes()
    source = BOOKINGS.table(db, rows)
    if order == "random":
        source = tables.create(db, f"{source}_shuffled",
                               lambda: f"SELECT * FROM {source} ORDER BY hashint8(id)")
    results = race.race_several(bench, f"{source} inserts", indexes[:2],
                                lambda index: book(db, index, source, rows), rounds=1)
    return [row(name if n else f"inserts under the constraint in {order} order, {name}",
                indexes, figures) for n, (name, figures) in enumerate(results.items())]


def compare(bench: Bench, case: Case, rows: int) -> None:
    options, indexes = bench.options, case.indexes()
    queries = [query for query in case.queries if options.wants(query.line)
               and options.queries.search(f"{case.name} {query.label}")]
    lines = []
    if options.queries.search(case.name):
        table = case.table(bench.db, rows)
        if options.wants("build"):
            lines.append(row("CREATE INDEX, µs a row", indexes,
                             race.race_builds(bench, table, rows, indexes)))
        if options.wants("size"):
            lines.append(row("size, bytes a row", indexes,
                             race.race_sizes(bench, table, rows, indexes)))
        for line, order in (("random", "random"), ("ordered", "time")):
            if case is BOOKINGS and options.wants(line):
                lines += race_inserts(bench, rows, order)
    lines += [race_query(bench, case, rows, query) for query in queries]
    report.table(f"{case.name} ({case.key}), {rows:,} rows",
                 ["work", "rows found", "rfamily", "GiST", f"B-tree ({case.scalars})",
                  "GiST / rfamily"], lines)


def run(bench: Bench) -> None:
    contest.use_postgis(bench)
    bench.db.run("CREATE EXTENSION IF NOT EXISTS btree_gist")
    for case in (BOOKINGS, POSITIONS, HISTORY):
        compare(bench, case, bench.options.rows or ROWS)
