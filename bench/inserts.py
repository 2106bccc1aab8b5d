"""Inserting a table's rows into an indexed scratch table, in one logged statement."""

from dataclasses import dataclass

from bench import queries
from bench.errors import BenchError
from bench.indexes import Index
from bench.session import Session

TARGET = "scratch.target"
NO_INDEX = Index("none", "")
EVERYTHING = queries.Query("{table} WHERE key <@ box '(-1e40,-1e40),(1e40,1e40)'", 1, "0")


@dataclass(frozen=True)
class Cost:
    """Of a row, the heap's part included."""

    microseconds: float
    wal_bytes: float


def prepare(db: Session, index: Index, source: str, rows: int = 0, target: str = TARGET) -> None:
    """Make the target anew with the first rows of the source, and then index it."""
    db.run(f"DROP TABLE IF EXISTS {target}",
           f"CREATE TABLE {target} AS SELECT * FROM {source} LIMIT {rows}")
    if index != NO_INDEX:
        index.build(db, target)


def insert(db: Session, source: str, skip: int = 0) -> Cost:
    """Insert the source's rows, but for the first few, into the target."""
    rows = int(db.value(f"SELECT count(*) FROM {source}")) - skip
    start = db.value("SELECT pg_current_wal_insert_lsn()")
    seconds, _ = db.timed(f"INSERT INTO {TARGET} SELECT * FROM {source} OFFSET {skip}")
    wal_bytes = float(db.value(f"SELECT pg_current_wal_insert_lsn() - '{start}'"))
    return Cost(seconds * 1e6 / rows, wal_bytes / rows)


def assert_whole(db: Session, index: Index, target: str = TARGET,
                 everything: queries.Query = EVERYTHING) -> None:
    """The index must find every row of the table."""
    if index != NO_INDEX:
        db.vacuum(target, "INDEX_CLEANUP off")
        expected = int(db.value(f"SELECT count(*) FROM {target}"))
        found = queries.answer(db, index, target, everything).rows
        if found != expected:
            raise BenchError(f"{index.name} finds {found} of the {expected} rows inserted")


def grow(db: Session, index: Index, source: str) -> Cost:
    """Index the empty target, and insert the whole source."""
    prepare(db, index, source)
    cost = insert(db, source)
    assert_whole(db, index)
    return cost
