"""Queries whose time goes on the table's rows: in memory, just after a load, and from the disk."""

import os
from dataclasses import replace

from bench import probes, queries, race, report, tables
from bench.context import Bench
from bench.indexes import GIST, RFAMILY, SPGIST, Index
from bench.queries import INDEX_SCAN, Query
from bench.race import Figures
from bench.session import literal
from bench.tables import Data, data_set

ROWS = 1_000_000
CONTENDERS = [RFAMILY, GIST, SPGIST]
PROBES = 3000

# From the disk: few enough windows, and wide enough rows, that hardly a page is needed twice.
COLD_PROBES = 20
PADDING = 200
COLD_BUFFERS = "128MB"
IO_CONCURRENCIES = ("0", "1", "4")
BITMAP = Index("GiST bitmap", "gist", borrows=GIST.name,
               settings={"enable_bitmapscan": "on", "enable_indexscan": "off"})


def fetching(query: Query) -> Query:
    return replace(query, node=INDEX_SCAN, count="count(t.id)", checksum="sum(p.n # t.id)")


def first_rows(source: str, clause: str, limit: int) -> Query:
    """Which rows come first is the index's choice, so the checksum leaves them out."""
    return Query(f"{source} p, LATERAL (SELECT id FROM {{table}} {clause} LIMIT {limit}) t",
                 PROBES, node=INDEX_SCAN, count="count(t.id)")


def ratio_row(label: str, figures: Figures) -> list[str]:
    return [label, *(str(figures[index]) for index in CONTENDERS),
            f"**{report.ratio(race.best(figures, GIST, SPGIST), figures[RFAMILY].value)}**"]


def in_memory(bench: Bench, data: Data) -> None:
    db = bench.db
    scattered = data.table(db)
    clustered = tables.create(db, f"{data.name}_clustered", lambda: (
        f"SELECT * FROM {scattered} ORDER BY floor(key[0] / 10), key[1]"))
    fresh = "scratch.fresh"
    db.run(f"CREATE TABLE {fresh} AS TABLE {scattered}", f"ANALYZE {fresh}")

    windows = probes.windows(db, data, PROBES, 100)
    strays = probes.strays(db, data, PROBES)
    window = queries.window(data.type, windows, PROBES)
    work = [
        ("window of 100, scattered rows", scattered, fetching(window)),
        ("window of 100, clustered table", clustered, fetching(window)),
        ("window of 100, LIMIT 1", scattered, first_rows(windows, "WHERE key <@ p.area", 1)),
        ("probe", scattered,
         fetching(queries.window(data.type, probes.spots(db, data, PROBES), PROBES))),
        *((f"nearest {limit}", scattered, first_rows(strays, "ORDER BY key <-> p.centre", limit))
          for limit in (1, 10, 100)),
        ("window of 100, index only, table not vacuumed", fresh, window),
    ]
    report.table(
        f"Rows fetched from memory, µs a query: {data.title}",
        ["query", *(index.name for index in CONTENDERS), "better peer / rfamily"],
        (ratio_row(label, race.race_query(bench, label, table, CONTENDERS, query)[0])
         for label, table, query in work))
    db.run(f"DROP TABLE {fresh}")


def evict(bench: Bench, table: str, filler: str) -> None:
    """Take a table out of shared buffers, by a restart, and out of the operating system's cache."""
    path = bench.db.value("SELECT current_setting('data_directory') || '/' || "
                          f"pg_relation_filepath({literal(table)})")
    bench.db.close()
    bench.server.stop()
    with open(path, "rb") as file:
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    bench.reconnect(shared_buffers=COLD_BUFFERS)

    # A buffer's first use would cost a page fault, which no server that has been running pays.
    bench.db.run(f"SELECT pg_prewarm({literal(filler)})")


def from_disk(bench: Bench, data: Data) -> None:
    table = tables.create(bench.db, f"{data.name}_wide", lambda: (
        f"SELECT *, repeat('x', {PADDING}) AS padding FROM {data.table(bench.db)}"))
    filler = tables.create(bench.db, "filler", lambda: (
        "SELECT repeat('x', 1900) FROM generate_series(1, 70000)"))
    window = fetching(queries.window(data.type, probes.windows(bench.db, data, COLD_PROBES, 100),
                                     COLD_PROBES))
    ways = {replace(RFAMILY, name=f"rfamily at {setting}", borrows=RFAMILY.name,
                    settings={"effective_io_concurrency": setting}): window
            for setting in IO_CONCURRENCIES}
    ways |= {GIST: window, BITMAP: replace(window, node="Bitmap Index Scan")}
    queries.agreed(table, {index.name: queries.answer(bench.db, index, table, ways[index])
                           for index in bench.chosen(ways)})

    def measure(index: Index) -> float:
        evict(bench, table, filler)
        bench.db.run(f"SELECT pg_prewarm({literal(index.relation(table))})")
        with queries.searching(bench.db, index, table, ways[index]):
            return bench.db.timed(ways[index].statement(table))[0] * 1e3 / COLD_PROBES

    figures = race.race(bench, f"{table} from the disk", list(ways), measure)
    bench.reconnect()
    report.table(
        f"Windows of 100 rows from the disk, by effective_io_concurrency: {data.title}",
        ["scan", "ms a window", "GiST's index scan / this"],
        ([index.name, str(figures[index]), report.ratio(figures[GIST].value, figures[index].value)]
         for index in ways))


def run(bench: Bench) -> None:
    data = data_set("uniform", bench.options.rows or ROWS, "point")
    if bench.options.wants("memory"):
        in_memory(bench, data)
    if bench.options.wants("disk"):
        from_disk(bench, data)
