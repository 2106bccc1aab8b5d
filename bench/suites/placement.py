"""Part of the variants suite: do pages read depend on the unit, the origin or an outlier?"""

from dataclasses import dataclass

from bench import inserts, queries, report, shape
from bench.context import Bench
from bench.indexes import GIST, VARIANTS, Index
from bench.queries import Reads
from bench.tables import Data

MOVED = "scratch.moved"


@dataclass(frozen=True)
class Placement:
    scale: float
    origin: str
    outlier: bool

    def apply(self, column: str) -> str:
        return f"{column} * point({self.scale}, 0) + point({self.origin})"


USUAL = Placement(1, "0, 0", False)
UNUSUAL = {
    "times 1000, at (500000, 5000000), an outlier at 1e30": Placement(1000, "5e5, 5e6", True),
    "at (1.7e9, 1.7e9)": Placement(1, "1.7e9, 1.7e9", False),
}


def measure(bench: Bench, data: Data, placement: Placement) -> dict[Index, list[Reads]]:
    """Move the data and the probes alike, and grow each index from empty, the outlier first."""
    db = bench.db
    table = data.table(db)
    db.run(f"DROP TABLE IF EXISTS {MOVED}", f"CREATE TABLE {MOVED} (LIKE {table})")
    if placement.outlier:
        db.run(f"INSERT INTO {MOVED} VALUES (0, point(1e30, 1e30)::{data.type})")
    db.run(f"INSERT INTO {MOVED} SELECT id, {placement.apply('key')} FROM {table}")

    probe_tables = [f"{MOVED}_{name}" for name in shape.QUERY_NAMES]
    for moved, source in zip(probe_tables, shape.probe_tables(db, data)):
        db.run(f"DROP TABLE IF EXISTS {moved}",
               f"CREATE TABLE {moved} AS SELECT n, {placement.apply('centre')} AS centre, "
               f"{placement.apply('area')} AS area FROM {source}", f"ANALYZE {moved}")

    reads = {}
    for index in bench.chosen([*VARIANTS, GIST]):
        report.progress(f"{table} {index.name} at {placement.origin}")
        inserts.grow(db, index, MOVED)
        reads[index] = [queries.reads(db, index, inserts.TARGET, query)
                        for query in shape.three_queries(data.type, probe_tables)]
    shape.assert_agreement(f"{table} at {placement.origin}", reads)
    return reads


def compare(bench: Bench, data: Data) -> None:
    usual = measure(bench, data, USUAL)
    rows = [
        [label, index.name,
         *(f"{report.number(moved.pages)} ({report.ratio(moved.pages, unmoved.pages)})"
           for moved, unmoved in zip(reads, usual[index]))]
        for label, placement in UNUSUAL.items()
        for index, reads in measure(bench, data, placement).items()
    ]
    report.table(f"Pages read when moved (and over those read in place): {data.title}",
                 ["data", "index", *shape.QUERY_NAMES], rows)
