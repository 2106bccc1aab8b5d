"""The four variants, grown by insertion, beside GiST and libspatialindex."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from bench import inserts, queries, report, shape, spatialindex
from bench.context import Bench
from bench.errors import BenchError
from bench.indexes import GIST, RFAMILY, VARIANTS, Index
from bench.queries import Reads
from bench.suites import awkward, placement
from bench.tables import Data, data_set

ROWS = 200_000
LIBRARY_RSTAR = Index("libspatialindex R*", "rstar")
LIBRARY_QUADRATIC = Index("libspatialindex quadratic", "quadratic")

Measured = dict[Index, tuple[shape.Leaves, list[Reads]]]


def capacities(bench: Bench, table: str) -> tuple[int, int]:
    """Of rfamily's leaves and inner nodes, for the table's type."""
    inserts.prepare(bench.db, RFAMILY, table)
    leaf, inner = bench.db.run("SELECT leaf_capacity, inner_capacity "
                               f"FROM rfamily_info('{RFAMILY.relation(inserts.TARGET)}')")[0]
    return int(leaf), int(inner)


def in_library(bench: Bench, table: str, probe_tables: Sequence[str]) -> Measured:
    indexes = bench.chosen([LIBRARY_RSTAR, LIBRARY_QUADRATIC])
    if not indexes:
        return {}
    report.progress(f"{table} libspatialindex")
    program = spatialindex.build_program(bench.server.sandbox)
    sizes = capacities(bench, table)
    script = spatialindex.script(bench.db, table, probe_tables)
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(spatialindex.measure, program, index.method, sizes, script)
                for index in indexes]
    return {index: future.result() for index, future in zip(indexes, runs)}


def in_server(bench: Bench, data: Data, probe_tables: Sequence[str]) -> Measured:
    db = bench.db
    measured = {}
    for index in bench.chosen([*VARIANTS, GIST]):
        report.progress(f"{data.name} {index.name}")
        inserts.grow(db, index, data.table(db))
        measured[index] = (shape.leaves(db, index, inserts.TARGET),
                           [queries.reads(db, index, inserts.TARGET, query)
                            for query in shape.three_queries(data.type, probe_tables)])
    shape.assert_agreement(data.name, {index: reads for index, (_, reads) in measured.items()})
    return measured


def assert_library_agrees(measured: Measured) -> None:
    """It has no tolerance, and returns every neighbour that ties: compare windows, loosely."""
    found = {index.name: reads[1].answer.rows for index, (_, reads) in measured.items()}
    if found and not 0 < max(found.values()) <= 1.001 * min(found.values()):
        raise BenchError(f"windows found different numbers of rows: {found}")


def quality(bench: Bench, data: Data) -> None:
    probe_tables = shape.probe_tables(bench.db, data)
    measured = in_server(bench, data, probe_tables)
    measured.update(in_library(bench, data.table(bench.db), probe_tables))
    assert_library_agrees(measured)

    def pages(index: Index, place: int) -> str:
        own = measured[index][1][place].pages
        peer = measured[GIST][1][place].pages if GIST in measured else None
        return f"{report.number(own)} ({report.ratio(own, peer)})"

    def leaves(index: Index, place: int) -> str:
        own = measured[index][1][place].leaves
        peer = measured[LIBRARY_RSTAR][1][place].leaves if LIBRARY_RSTAR in measured else None
        return f"{report.number(own)} ({report.ratio(own, peer)})" if own else report.ABSENT

    places = range(len(shape.QUERY_NAMES))
    report.table(
        f"Grown by insertion: {data.title}",
        ["index", "leaves", "fill", "overlap", *(f"pages, {name}" for name in shape.QUERY_NAMES),
         *(f"leaves, {name}" for name in shape.QUERY_NAMES)],
        ([index.name, f"{tree.count:,}", f"{tree.fill:.0%}", report.number(tree.overlap),
          *(pages(index, place) for place in places), *(leaves(index, place) for place in places)]
         for index, (tree, _) in measured.items()),
    )
    report.paragraph("In brackets: pages over GiST's, and leaves over libspatialindex R*'s.")


def run(bench: Bench) -> None:
    options = bench.options
    rows = options.rows or ROWS
    for source in options.data_sets("borders"):
        for type_name in options.types_among("box", "point") if options.types else ["box"]:
            data = data_set(source, rows, type_name, shuffled=True)
            if options.wants("quality"):
                quality(bench, data)
            if options.wants("placement"):
                placement.compare(bench, data)
    if options.wants("awkward"):
        awkward.compare(bench, rows)
