"""What an insert costs each variant, in time and in WAL, alone and among other clients."""

import math

from bench import inserts, pgbench, race, report, tables
from bench.context import Bench
from bench.indexes import GIST, VARIANTS, Index
from bench.suites.awkward import table_of
from bench.tables import Data, data_set

ROWS = 200_000
CLIENTS = (1, 2, 8)
# Rows a statement, and the statements in one round.
BATCHES = {1: 6000, 50: 800}


def one_statement(bench: Bench, data: Data, built: int) -> None:
    """Insert into an index that was built on the first rows of the data."""
    db = bench.db
    source = data.table(db)
    wal: dict[Index, float] = {}

    def measure(index: Index) -> float:
        inserts.prepare(db, index, source, built)
        if built:
            db.run("CHECKPOINT")
        cost = inserts.insert(db, source, built)
        inserts.assert_whole(db, index)
        wal[index] = cost.wal_bytes
        return cost.microseconds

    indexes = [*VARIANTS, GIST, inserts.NO_INDEX]
    figures = race.race(bench, f"{source} insert after {built}", indexes, measure)
    start = f"an index built on {built:,} rows, after a checkpoint" if built else "an empty table"
    report.table(
        f"One INSERT into {start}: {data.title}",
        ["index", "µs a row", "GiST / this", "WAL bytes a row", "GiST / this"],
        ([index.name, str(figures[index]), report.ratio(figures[GIST].value, figures[index].value),
          report.number(wal.get(index)), report.ratio(wal.get(GIST), wal.get(index))]
         for index in indexes),
    )


def awkward(bench: Bench, rows: int) -> None:
    """Inserts that give the choice of a leaf nothing to go by, or enlarge a box every time."""
    def line(kind: str) -> list[str]:
        source = table_of(bench.db, kind, rows)
        wal: dict[Index, float] = {}

        def measure(index: Index) -> float:
            cost = inserts.grow(bench.db, index, source)
            wal[index] = cost.wal_bytes
            return cost.microseconds

        figures = race.race(bench, f"{source} insert", [*VARIANTS, GIST], measure)
        return [kind, str(figures[GIST]),
                *(f"{report.ratio(figures[GIST].value, figures[index].value)} / "
                  f"{report.ratio(wal.get(GIST), wal.get(index))}" for index in VARIANTS)]

    report.table(f"One INSERT of {rows:,} awkward rows: GiST's time, and its WAL, over each's",
                 ["data", "GiST, µs a row", *(index.name for index in VARIANTS)],
                 map(line, ("identical boxes", "points on one line", "points on a diagonal")))


def many_clients(bench: Bench, data: Data) -> None:
    """Each index has a table of its own, and all grow alike from round to round."""
    db = bench.db
    indexes = [*VARIANTS, GIST]
    targets = {index: f"scratch.clients_{place}" for place, index in enumerate(indexes)}
    for index in bench.chosen(indexes):
        inserts.prepare(db, index, data.table(db), data.rows, targets[index])
    side = tables.MAP_SIDE / math.sqrt(data.rows) / 4

    def measure(batch: int, clients: int) -> list[str]:
        def rate(index: Index) -> float:
            script = (
                f"INSERT INTO {targets[index]} SELECT 0, box '(0,0),({side},{side})' + "
                f"point(random() * {tables.MAP_SIDE}, random() * {tables.MAP_SIDE}) "
                f"FROM generate_series(1, {batch})"
            )
            return batch * pgbench.rate(script, clients, BATCHES[batch], {}) / 1000

        figures = race.race(bench, f"{data.name} {clients} clients, {batch} a time", indexes, rate,
                            more_is_better=True)
        return [str(batch), str(clients), str(figures[GIST]),
                *(f"{figures[index]} ({report.ratio(figures[index].value, figures[GIST].value)})"
                  for index in VARIANTS)]

    rows = [measure(batch, clients) for batch in BATCHES for clients in CLIENTS]
    for index in bench.chosen(indexes):
        inserts.assert_whole(db, index, targets[index])
    report.table(f"pgbench inserts, thousand rows a second (and over GiST's): {data.title}",
                 ["rows a statement", "clients", "GiST", *(index.name for index in VARIANTS)], rows)


def run(bench: Bench) -> None:
    options = bench.options
    rows = options.rows or ROWS
    for source in options.data_sets("borders"):
        for type_name in options.types_among("box", "point"):
            data = data_set(source, rows, type_name, shuffled=True)
            if options.wants("empty"):
                one_statement(bench, data, 0)
            if options.wants("built"):
                one_statement(bench, data, data.rows // 2)
    if options.wants("awkward"):
        awkward(bench, rows)
    if options.wants("clients"):
        many_clients(bench, data_set("uniform", rows))
