"""CREATE INDEX: at several sizes, in little memory, in parallel, and beside a warm cache."""

import re
import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from math import nan
from pathlib import Path

from bench import borders, queries, race, report, shape
from bench.context import Bench
from bench.indexes import BTREE, GIST, RFAMILY, VARIANTS, Index
from bench.session import Session, literal
from bench.tables import Data, data_set

LARGEST = 10_000_000
MEMORIES = ("1GB", "16MB")
# A packed rtree is the same tree as a packed rstar.
PACKED_VARIANTS = [variant for variant in VARIANTS if variant.name != "rtree"]
WORKERS = (0, 1, 2)
SMALL_CACHE = "64MB"
# About 32 MB of table: half of that cache.
BYSTANDER_ROWS = 500_000
MEGABYTE = 2**20


def time_builds(bench: Bench, line: str, builds: Mapping[Index, Data]) -> race.Figures:
    """Microseconds a row.  However long a build takes, it has its turn in every round."""
    db = bench.db
    for index in bench.chosen(builds):
        db.run(f"SELECT pg_prewarm({literal(builds[index].table(db))})")

    def measure(index: Index) -> dict[str, float]:
        data = builds[index]
        db.run("CHECKPOINT")
        seconds = index.build(db, data.name)
        index.drop(db, data.name)
        return {"build": seconds * 1e6 / data.rows}

    figures = race.race_several(bench, line, list(builds), measure, bench.options.repeat)
    for index in bench.chosen(builds) if bench.options.perf else []:
        race.profile(bench, f"{line} {index.name}", partial(measure, index), None)
    return figures.get("build", defaultdict(race.Figure))


def scaling(bench: Bench, type_name: str) -> None:
    largest = bench.options.rows or LARGEST
    sizes = {replace(RFAMILY, name=f"rfamily {rows}"): data_set("uniform", rows, type_name)
             for rows in (largest // 10, largest * 3 // 10, largest)}
    figures = time_builds(bench, f"{type_name} scaling", sizes)
    smallest = figures[next(iter(sizes))].value
    report.table(f"Time a row: {type_name}, uniform data",
                 ["rows", "µs a row", "over the smallest"],
                 ([f"{sizes[index].rows:,}", str(figures[index]),
                   report.ratio(figures[index].value, smallest)] for index in bench.chosen(sizes)))


@contextmanager
def watching_memory(pid: int) -> Iterator[list[float]]:
    """Sample the process's private resident megabytes, where Linux shows them."""
    samples: list[float] = []
    done = threading.Event()

    def watch() -> None:
        with suppress(OSError):
            while not samples or not done.wait(0.01):
                found = re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
                if not found:
                    return
                samples.append(int(found[1]) / 1024)

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield samples
    finally:
        done.set()
        thread.join()


def temporary_megabytes(db: Session) -> float:
    db.run("SELECT pg_stat_force_next_flush()")
    return int(db.value("SELECT sum(temp_bytes) FROM pg_stat_database")) / MEGABYTE


def memory(bench: Bench, data: Data) -> None:
    """Each build is made by a new backend with no workers, so that the peak is its own."""
    table = data.table(bench.db)
    work = shape.three_queries(data.type, shape.probe_tables(bench.db, data))
    bench.db.run(f"SELECT pg_prewarm({literal(table)})")
    builds = {
        replace(variant, name=f"{variant.name} {allowed}", settings={
            "maintenance_work_mem": allowed, "max_parallel_maintenance_workers": "0"}):
        [f"`{variant.name}`", allowed]
        for variant in bench.chosen(PACKED_VARIANTS) for allowed in MEMORIES}
    reads: dict[Index, list[queries.Reads]] = {}

    def measure(index: Index) -> dict[str, float]:
        bench.reconnect()
        db = bench.db
        db.run("CHECKPOINT")
        spilled = temporary_megabytes(db)
        with watching_memory(db.pid) as samples:
            seconds = index.build(db, table)
        figures = {"seconds": seconds, "peak MB": max(samples) - samples[0] if samples else nan,
                   "temporary MB": temporary_megabytes(db) - spilled,
                   "bytes a row": index.size(db, table) / data.rows}
        if index not in reads:
            reads[index] = [queries.reads(db, index, table, query) for query in work]
        index.drop(db, table)
        return figures

    figures = race.race_several(bench, f"{table} memory", list(builds), measure,
                                bench.options.repeat)
    shape.assert_agreement(table, reads)

    def row(index: Index) -> list[str]:
        return [*builds[index],
                *(str(of[index]) if name == "seconds" else report.number(of[index].value)
                  for name, of in figures.items()),
                *(report.number(read.pages) for read in reads[index])]

    report.table(f"Little memory against plenty: {data.title}",
                 ["variant", "maintenance_work_mem", *figures,
                  *(f"pages, {name}" for name in shape.QUERY_NAMES)], map(row, builds))


def workers(bench: Bench, data: Data) -> None:
    indexes = {count: replace(RFAMILY, name=f"rfamily {count} workers", borrows=RFAMILY.name,
                              settings={"max_parallel_maintenance_workers": str(count)})
               for count in WORKERS}
    figures = time_builds(bench, f"{data.name} workers", dict.fromkeys(indexes.values(), data))
    report.table(f"Parallel workers: {data.title}", ["workers allowed", "µs a row", "speed-up"],
                 ([str(count), str(figures[index]),
                   report.ratio(figures[indexes[0]].value, figures[index].value)]
                  for count, index in indexes.items() if bench.chosen([index])))


def buffers(bench: Bench, data: Data) -> None:
    """How much of a table that was cached before a build is still cached after it."""
    table = data.table(bench.db)
    bystander = data_set("mixed", BYSTANDER_ROWS).table(bench.db)
    rows = []
    for contender in bench.chosen([RFAMILY, GIST, BTREE]):
        index = replace(contender, name=f"{contender.name} cold")
        bench.server.stop()
        bench.reconnect(shared_buffers=SMALL_CACHE)
        db = bench.db
        warmed = int(db.value(f"SELECT pg_prewarm({literal(bystander)})"))
        index.build(db, table)
        left, own = (
            int(db.value("SELECT count(*) FROM pg_buffercache WHERE relforknumber = 0 "
                         f"AND relfilenode = pg_relation_filenode({literal(relation)})"))
            for relation in (bystander, index.relation(table)))
        rows.append([contender.name, report.number(index.size(db, table) / MEGABYTE), f"{own:,}",
                     f"{left / warmed:.0%}"])
        index.drop(db, table)
    bench.reconnect()
    report.table(f"A build beside {SMALL_CACHE} of shared buffers: {data.title}",
                 ["index", "MB", "its pages in buffers", "another table's pages still there"], rows)


def run(bench: Bench) -> None:
    options = bench.options
    for type_name in options.types_among("box", "point") if options.types else ["box"]:
        if options.wants("scaling"):
            scaling(bench, type_name)
        for source in options.data_sets("borders"):
            data = data_set(source, options.rows or borders.SEGMENTS, type_name)
            if options.wants("memory"):
                memory(bench, data)
            if options.wants("workers"):
                workers(bench, data)
            if options.wants("buffers"):
                buffers(bench, data_set(source, options.rows or 2_000_000, type_name))
