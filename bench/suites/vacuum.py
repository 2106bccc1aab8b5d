"""What VACUUM costs after each kind of delete, in time and in WAL, beside GiST."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Optional

from bench import race, report
from bench.context import Bench
from bench.errors import BenchError
from bench.indexes import GIST, RFAMILY, Index
from bench.race import Figures
from bench.session import Session, literal
from bench.tables import Data, data_set

ROWS = 300_000
TABLE = "vacuumed"

# An index with no entries.  Without any, VACUUM would pass over the table once and not twice.
TABLE_ALONE = Index("table", "btree", column="id")
INDEXES = [RFAMILY, GIST, TABLE_ALONE]

# Copying a database is far quicker than building GiST's index again.
LOADED, DELETED, TIMED = DATABASES = ("vacuum_loaded", "vacuum_deleted", "vacuum_timed")

# Each type's title, and how its key is made of a box.
KEYS = {
    "box": ("box", "key"),
    "point": ("point", "center(key)"),
    "polygon": ("geometry", "polygon(key)::geometry"),
}
DELETES = {
    "nothing": ("nothing", "false"),
    "few": ("1 in 1,000", "hashint4(id) % 1000 = 0"),
    "scattered": ("1 in 10", "hashint4(id) % 10 = 0"),
    "half": ("1 in 2", "hashint4(id) % 2 = 0"),
    "region": ("the western fifth", "is_west"),
    "most": ("9 in 10", "hashint4(id) % 10 <> 0"),
}


@contextmanager
def new_database(bench: Bench, name: str, template: str) -> Iterator[Session]:
    """Copying files takes a checkpoint, so each page's next change logs its image."""
    bench.db.run(f"DROP DATABASE IF EXISTS {name} (FORCE)")
    bench.db.run(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy")
    usual = os.environ["PGDATABASE"]
    os.environ["PGDATABASE"] = name
    try:
        db = Session()
    finally:
        os.environ["PGDATABASE"] = usual
    try:
        yield db
    finally:
        db.close()


def load(bench: Bench, data: Data, type_name: str) -> None:
    with new_database(bench, LOADED, "template0") as db:
        extension = "rfamily_postgis" if type_name == "polygon" else "rfamily"
        db.run("CREATE EXTENSION pg_prewarm", f"CREATE EXTENSION {extension} CASCADE")
        source = data.table(db)
        db.run(f"CREATE TABLE {TABLE} AS SELECT id, {KEYS[type_name][1]} AS key, "
               f"ntile(5) OVER (ORDER BY (center(key))[0]) = 1 AS is_west "
               f"FROM {source} ORDER BY id", f"DROP TABLE {source}")
        db.vacuum(TABLE, "FREEZE, ANALYZE")
        db.run(TABLE_ALONE.definition(TABLE) + " WHERE false")
        for index in bench.chosen([RFAMILY, GIST]):
            index.build(db, TABLE)


def processor_milliseconds(db: Session) -> float:
    return int(Path(f"/proc/{db.pid}/schedstat").read_text().split()[0]) / 1e6


def measure(bench: Bench, index: Index) -> dict[str, float]:
    relation = literal(index.relation(TABLE))
    with new_database(bench, TIMED, DELETED) as db:
        for other in INDEXES:
            if other != index:
                other.drop(db, TABLE)
        db.run(f"SELECT pg_prewarm({literal(TABLE)}), pg_prewarm({relation})")

        start = db.value("SELECT pg_current_wal_insert_lsn()")
        before = processor_milliseconds(db)
        db.run(f"VACUUM (INDEX_CLEANUP on, TRUNCATE off) {TABLE}")
        milliseconds = processor_milliseconds(db) - before
        wal_bytes = float(db.value(f"SELECT pg_current_wal_insert_lsn() - '{start}'"))

        entries = db.value(f"SELECT reltuples::int8 FROM pg_class WHERE oid = {relation}::regclass")
        rows = db.value(f"SELECT count(*) FROM {TABLE}")
        if index != TABLE_ALONE and entries != rows:
            raise BenchError(f"{index.name} has kept {entries} entries for {rows} rows")
    return {"time": milliseconds, "wal": wal_bytes / 1024}


def cells(figures: Figures) -> list[str]:
    """The whole statement's figures, and the indexes' shares of them."""
    table = figures[TABLE_ALONE].value

    def share(index: Index) -> Optional[float]:
        whole = figures[index].value
        return None if whole is None or table is None else max(whole - table, 0)

    return [*(str(figures[index]) for index in INDEXES),
            report.ratio(figures[GIST].value, figures[RFAMILY].value),
            report.ratio(share(GIST), share(RFAMILY))]


def race_deletes(bench: Bench, label: str, rounds: int) -> dict[str, dict[str, Figures]]:
    results = {}
    for line, (title, condition) in DELETES.items():
        if bench.options.wants(line):
            with new_database(bench, DELETED, LOADED) as db:
                db.run(f"DELETE FROM {TABLE} WHERE {condition}")
            results[title] = race.race_several(bench, f"vacuum {label} {line}", INDEXES,
                                               lambda index: measure(bench, index), rounds)
    return results


def race_type(bench: Bench, data: Data, type_name: str) -> None:
    label = f"{data.source} {data.rows} {type_name}"
    bench.reconnect(fsync="off")
    load(bench, data, type_name)
    with_images = race_deletes(bench, label, bench.options.repeat)
    bench.reconnect(fsync="off", full_page_writes="off")
    without_images = race_deletes(bench, f"{label} without images", 1)

    title = data.title.replace(data.type, KEYS[type_name][0], 1)
    for what, results, figure in (("ms", with_images, "time"),
                                  ("kB of WAL after a checkpoint", with_images, "wal"),
                                  ("kB of WAL without page images", without_images, "wal")):
        report.table(f"VACUUM, {what}: {title}",
                     ["rows deleted", "rfamily", "GiST", "the table alone", "GiST / rfamily",
                      "the same of the index's share"],
                     ([deleted, *cells(figures[figure])] for deleted, figures in results.items()))


def run(bench: Bench) -> None:
    options = bench.options
    for source in options.data_sets("uniform"):
        for type_name in options.types_among(*KEYS):
            race_type(bench, data_set(source, options.rows or ROWS), type_name)
    for name in DATABASES:
        bench.db.run(f"DROP DATABASE IF EXISTS {name} (FORCE)")
