"""Tables that change all day: dead entries at hot spots, moving vehicles, and SERIALIZABLE."""

import itertools
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from bench import contest, pgbench, queries, race, report
from bench.context import Bench
from bench.errors import BenchError
from bench.indexes import GIST, RFAMILY, Index
from bench.race import Figures
from bench.session import Session

ROWS = 100_000
INDEXES = [RFAMILY, GIST]
VEHICLES = 10_000
# A round of the vehicles outlasts autovacuum's nap, so there are few.
VEHICLE_ROUNDS = 2
BOOKING_ROWS = (100_000, 1_000_000)
BOOKING_CLIENTS = 8
BOOKINGS_A_CLIENT = 600


@dataclass(frozen=True)
class HotSpot:
    """Changes to one place of the table hot, whose spatial index is hot_index."""

    title: str
    setup: str
    change: str
    # How many changes there are, for each of --rows.
    share: float
    # A window on the place and beyond, which holds the same rows after any number of changes.
    window: str


HOT_SPOTS = {
    "hotrow": HotSpot(
        "One row under an exclusion constraint is updated",
        """CREATE TABLE hot AS
           SELECT i AS id, box '(0,0),(5,5)' + point(i % 100 * 10, i / 100 * 10) AS b
           FROM generate_series(0, 9999) i \\;
           ALTER TABLE hot ADD PRIMARY KEY (id),
               ADD CONSTRAINT hot_index EXCLUDE USING {method} (b WITH &&)""",
        "UPDATE hot SET b = box(point(0, 0), point(4 + random(), 4 + random())) WHERE id = 0",
        0.1, "b && box '(0,0),(16,16)'"),
    "jobs": HotSpot(
        "A job arrives in one district and is taken from it",
        """CREATE TABLE hot (id int, p point) \\;
           CREATE INDEX hot_index ON hot USING {method} (p) \\;
           INSERT INTO hot SELECT i, point(100 + random() * 1000, random() * 1000)
           FROM generate_series(1, {rows}) i""",
        """INSERT INTO hot VALUES (i, point(random() * 10, random() * 10)); COMMIT;
           DELETE FROM hot WHERE ctid = (
               SELECT ctid FROM hot WHERE p <@ district LIMIT 1 FOR UPDATE SKIP LOCKED)""",
        0.2, "p <@ box '(0,0),(200,200)'"),
}

PLACE = "\\set x random(0, 1000000) / 1000.0\n\\set y random(0, 1000000) / 1000.0\n"
# Each kind of client, how many there are, and what they send.  The map's side is 1000.
FLEET = {
    "reports": (2, f"\\set id random(1, {VEHICLES})\n"
                   "UPDATE scratch.vehicles SET p = p + point(random() - 0.5, random() - 0.5), "
                   "seen = now() WHERE id = :id"),
    "windows": (1, PLACE + "SELECT * FROM scratch.vehicles "
                           "WHERE p <@ box(circle(point(:x, :y), 25))"),
    "nearest queries": (1, PLACE + "SELECT * FROM scratch.vehicles "
                                   "ORDER BY p <-> point(:x, :y) LIMIT 5"),
}
BOOKING = PLACE + """BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT count(*), max(id) FROM {table} WHERE p <@ box(circle(point(:x, :y), 0.5));
\\sleep 2 ms
INSERT INTO {table} VALUES (0, point(:x, :y));
COMMIT;"""


def kilobytes(db: Session, relation: str) -> float:
    return int(db.value(f"SELECT pg_relation_size('{relation}')")) / 1024


def expect_rows(db: Session, table: str, window: str, expected: int) -> None:
    """The contenders' tables differ after racing clients, so each is checked by itself."""
    statement = f"SELECT count(id) FROM {table} WHERE {window}"
    with db.using(queries.PLANNER):
        queries.assert_plan(db, statement, f"{table}_index", queries.INDEX_SCAN)
        found = int(db.value(statement))
    if found != expected:
        raise BenchError(f"the index on {table} finds {found} rows, not {expected}")


def show(title: str, figures: dict[str, Figures]) -> None:
    report.table(title, ["figure", "rfamily", "GiST", "rfamily / GiST"], (
        [name, *(str(of[index]) for index in INDEXES),
         report.ratio(of[RFAMILY].value, of[GIST].value)] for name, of in figures.items()))


def hot_spot(bench: Bench, name: str, rows: int) -> None:
    spot = HOT_SPOTS[name]
    changes = round(rows * spot.share)
    with contest.connections(bench, INDEXES) as sessions:
        def measure(index: Index) -> dict[str, float]:
            db = sessions[index]
            db.run("SET search_path = scratch, public", "DROP TABLE IF EXISTS hot",
                   "SELECT setseed(0.5)", spot.setup.format(method=index.method, rows=rows))
            db.vacuum("hot")
            before = kilobytes(db, "hot_index")
            with db.using({"enable_indexscan": "off", "enable_bitmapscan": "off"}):
                rows_there = int(db.value(f"SELECT count(*) FROM hot WHERE {spot.window}"))
            started = time.monotonic()
            db.run(f"DO $$ DECLARE district box := '(0,0),(10,10)'; BEGIN FOR i IN 1..{changes} "
                   f"LOOP {spot.change}; COMMIT; END LOOP; END $$")
            seconds = time.monotonic() - started
            expect_rows(db, "hot", spot.window, rows_there)
            return {"µs a change": seconds * 1e6 / changes, "index before, kB": before,
                    "index growth, kB": kilobytes(db, "hot_index") - before}

        show(f"{spot.title}, {changes:,} times, without vacuum",
             race.race_several(bench, f"{name} {rows}", INDEXES, measure, bench.options.repeat,
                               contest.backend(sessions)))


def park_vehicles(db: Session, index: Index) -> None:
    """Autovacuum must not spend its time on the other suites' tables, nor change them."""
    others = db.run("SELECT relid::regclass FROM pg_stat_user_tables "
                    "JOIN pg_class c ON c.oid = relid WHERE relkind = 'r'")
    db.run(*(f"ALTER TABLE {row[0]} SET (autovacuum_enabled = off)" for row in others),
           "DROP TABLE IF EXISTS scratch.vehicles", "SELECT setseed(0.5)",
           "CREATE TABLE scratch.vehicles AS SELECT id, point(random() * 1000, random() * 1000) "
           f"AS p, now() AS seen FROM generate_series(1, {VEHICLES}) id",
           "ALTER TABLE scratch.vehicles ADD PRIMARY KEY (id)",
           f"CREATE INDEX vehicles_index ON scratch.vehicles USING {index.method} (p)")
    db.vacuum("scratch.vehicles")


def vehicles(bench: Bench) -> None:
    seconds = bench.options.seconds

    def drive(kind: str) -> pgbench.Outcome:
        clients, script = FLEET[kind]
        return pgbench.run(script, {}, f"--client={clients}", f"--time={seconds}")

    def measure(index: Index) -> dict[str, float]:
        db = bench.db
        park_vehicles(db, index)
        with bench.server.autovacuum(), ThreadPoolExecutor(len(FLEET)) as pool:
            outcomes = dict(zip(FLEET, pool.map(drive, FLEET)))
        expect_rows(db, "scratch.vehicles", "p <@ box '(-1e6,-1e6),(1e6,1e6)'", VEHICLES)
        size = kilobytes(db, "scratch.vehicles_index")
        return {
            **{f"{kind} a second": outcome.rate for kind, outcome in outcomes.items()},
            "index at the end, kB": size,
            "the same, bytes a report": size * 1024 / outcomes["reports"].committed,
            "autovacuums finished": int(db.value(
                "SELECT pg_stat_get_autovacuum_count('scratch.vehicles'::regclass)")),
        }

    show(f"{VEHICLES:,} vehicles for {seconds} s, with autovacuum at its defaults",
         race.race_several(bench, f"vehicles {seconds}", INDEXES, measure,
                           min(bench.options.repeat, VEHICLE_ROUNDS),
                           gains=[*(f"{kind} a second" for kind in FLEET), "autovacuums finished"]))


def serializable(bench: Bench, rows: int) -> None:
    db = bench.db
    made = {index: f"scratch.bookings_{rows}_{index.method}" for index in bench.chosen(INDEXES)}
    expected = dict.fromkeys(made, rows)
    seeds = {index: itertools.count(1) for index in made}
    for index, table in made.items():
        db.run("SELECT setseed(0.5)",
               f"CREATE TABLE {table} AS SELECT id, point(random() * 1000, random() * 1000) AS p "
               f"FROM generate_series(1, {rows}) id",
               f"CREATE INDEX {table.split('.')[-1]}_index ON {table} USING {index.method} (p)")
        db.vacuum(table)

    def measure(index: Index) -> dict[str, float]:
        outcome = pgbench.run(BOOKING.format(table=made[index]), {}, f"--client={BOOKING_CLIENTS}",
                              f"--transactions={BOOKINGS_A_CLIENT}", seed=next(seeds[index]))
        expected[index] += outcome.committed
        expect_rows(db, made[index], "p <@ box '(0,0),(1000,1000)'", expected[index])
        return {"aborted, %": 100 * outcome.aborted / (outcome.aborted + outcome.committed),
                "commits a second": outcome.rate}

    show(f"SERIALIZABLE: {BOOKING_CLIENTS} clients read a tiny window, wait 2 ms and insert there; "
         f"{rows:,} rows",
         race.race_several(bench, f"serializable {rows}", INDEXES, measure, bench.options.repeat,
                           gains=["commits a second"]))


def run(bench: Bench) -> None:
    options = bench.options
    contest.use_defaults(bench)
    for name in filter(options.wants, HOT_SPOTS):
        hot_spot(bench, name, options.rows or ROWS)
    if options.wants("vehicles"):
        vehicles(bench)
    if options.wants("serializable"):
        sizes: Sequence[int] = [options.rows] if options.rows else BOOKING_ROWS
        for rows in sizes:
            serializable(bench, rows)
