"""Where the gain is smaller: an index far larger than the cache, and one query a round trip."""

import math

from bench import pgbench, probes, queries, race, report, tables
from bench.context import Bench
from bench.indexes import GIST, RFAMILY, SPGIST, Index
from bench.queries import Query
from bench.tables import Data, data_set

ROWS = 1_000_000
# Under a tenth of the smallest index, of boxes.
CACHE_BYTES_A_ROW = 4
SMALLEST_CACHE_KB = 512
PROBES = 3000
TRANSACTIONS = 5000
INDEXES = [RFAMILY, GIST, SPGIST]


def small_cache(bench: Bench, data: Data) -> None:
    table = data.table(bench.db)
    work = {
        "probe": queries.window(data.type, probes.spots(bench.db, data, PROBES), PROBES),
        "window of 100": queries.window(data.type, probes.windows(bench.db, data, PROBES, 100),
                                        PROBES),
        "nearest 10": queries.nearest(probes.strays(bench.db, data, PROBES), PROBES, 10),
    }
    sizes = {index: index.size(bench.db, table) for index in bench.chosen(INDEXES)}
    kilobytes = max(data.rows * CACHE_BYTES_A_ROW // 1024, SMALLEST_CACHE_KB)
    bench.reconnect(shared_buffers=f"{kilobytes}kB")
    rows = []
    for line, query in work.items():
        figures, _ = race.race_query(bench, f"{line} in a small cache", table, INDEXES, query)
        for index, size in sizes.items():
            read = queries.reads(bench.db, index, table, query)
            rows.append([line, index.name,
                         *map(report.number, (size / 2**20, read.pages, read.misses)),
                         str(figures[index]),
                         report.ratio(figures[index].value, figures[RFAMILY].value)])
    bench.reconnect()
    report.table(f"{kilobytes:,} kB of shared buffers: {data.title}",
                 ["query", "index", "index MB", "pages visited", "pages read in", "µs",
                  "over rfamily's"], rows)


def prepared_line(bench: Bench, data: Data, label: str, source: str) -> list[str]:
    """`source` is a FROM clause whose place on the map is (:x, :y), in thousandths."""
    db = bench.db
    table = data.table(db)
    last = tables.MAP_SIDE * 1000
    script = (f"\\set x random(0, {last})\n\\set y random(0, {last})\n"
              + Query(source, 1).statement(table))
    sample = Query(source.replace(":x", str(last // 2)).replace(":y", str(last // 3)), 1,
                   "sum(key <-> point '(0,0)' ORDER BY key <-> point '(0,0)')")
    queries.agreed(label, {index.name: queries.answer(db, index, table, sample)
                           for index in bench.chosen(INDEXES)})

    def microseconds(index: Index) -> float:
        index.expose(db, table)
        db.run(f"SELECT pg_prewarm('{index.relation(table)}')")
        return 1e6 / pgbench.rate(script, 1, TRANSACTIONS, queries.PLANNER)

    figures = race.race(bench, f"{table} prepared {label}", INDEXES, microseconds)
    return [label, *(str(figures[index]) for index in INDEXES),
            report.ratio(race.best(figures, GIST, SPGIST), figures[RFAMILY].value)]


def prepared(bench: Bench, data: Data) -> None:
    spacing = tables.MAP_SIDE / math.sqrt(data.rows)
    place = "point(:x / 1000::float8, :y / 1000::float8)"
    operator = "<@" if data.type == "point" else "&&"
    sources = {
        f"window of {rows}": f"{{table}} WHERE key {operator} "
        f"(box '(0,0),({spacing * rows ** 0.5},{spacing * rows ** 0.5})' + {place})"
        for rows in (1, 100)
    }
    sources["nearest 10"] = f"(SELECT key FROM {{table}} ORDER BY key <-> {place} LIMIT 10) t"
    report.table(f"pgbench, one client, µs a prepared query: {data.title}",
                 ["query", *(index.name for index in INDEXES), "better peer / rfamily"],
                 (prepared_line(bench, data, label, source) for label, source in sources.items()))


def run(bench: Bench) -> None:
    options = bench.options
    rows = options.rows or ROWS
    for type_name in options.types_among("box", "point") if options.types else ["box"]:
        if options.wants("small"):
            for source in options.data_sets("borders"):
                small_cache(bench, data_set(source, rows, type_name))
        if options.wants("prepared"):
            prepared(bench, data_set("uniform", rows, type_name))
