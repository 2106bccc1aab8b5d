"""Every split, overflow and packing policy, each with the other two held still."""

from bench import queries, race, report, shape
from bench.context import Bench
from bench.errors import BenchError
from bench.indexes import GIST, Index
from bench.tables import Data, data_set

ROWS = 100_000

# An option, the other options it is tried with, and its values.
POLICIES = {
    "split": ("variant = rstar, build = insert, overflow = split",
              ("linear", "quadratic", "rstar", "angtan", "optimal", "kmeans")),
    "overflow": ("variant = rstar, build = insert, split = rstar",
                 ("split", "reinsert", "graft", "compact", "shift")),
    "packing": ("variant = rstar, build = pack",
                ("kd", "hilbert", "str", "zorder", "quadtree", "priority")),
}


def contenders(bench: Bench) -> list[Index]:
    """Those that the extension accepts: one that it refuses must not cost us the others."""
    db = bench.db
    db.run("CREATE TABLE scratch.empty (key box)")
    indexes = []
    for option, (others, values) in POLICIES.items():
        if bench.options.wants(option):
            for index in bench.chosen(
                    Index(f"{value} ({option})", "rfamily", f"{others}, {option} = {value}")
                    for value in values):
                try:
                    index.build(db, "scratch.empty")
                    indexes.append(index)
                except BenchError as error:
                    bench.note_failure(index.options, error)
    return indexes + bench.chosen([GIST])


def compare(bench: Bench, data: Data, indexes: list[Index]) -> None:
    db = bench.db
    table = data.table(db)
    work = shape.three_queries(data.type, shape.probe_tables(db, data))
    times = race.race_builds(bench, table, data.rows, indexes)
    reads = {index: [queries.reads(db, index, table, query) for query in work] for index in indexes}
    shape.assert_agreement(table, reads)

    def row(index: Index) -> list[str]:
        leaves = shape.leaves(db, index, table)
        peer = [read.pages for read in reads[GIST]] if GIST in reads else [0.0] * len(work)
        return [index.name, str(times[index]), report.ratio(times[GIST].value, times[index].value),
                f"{leaves.fill:.0%}", report.number(leaves.overlap),
                *(f"{report.number(read.pages)} ({report.ratio(read.pages, pages)})"
                  for read, pages in zip(reads[index], peer))]

    report.table(data.title, ["policy", "µs a row", "GiST / this", "fill", "overlap",
                              *(f"pages, {name}" for name in shape.QUERY_NAMES)], map(row, indexes))


def run(bench: Bench) -> None:
    options = bench.options
    indexes = contenders(bench)
    report.paragraph("\n".join(f"- Each `{option}` is tried with `{others}`."
                               for option, (others, _) in POLICIES.items() if options.wants(option))
                     + "\n- In brackets: pages over GiST's.")
    for source in options.data_sets("borders", "uniform", "thin"):
        for type_name in options.types_among("box", "point") if options.types else ["box"]:
            data = data_set(source, options.rows or ROWS, type_name, shuffled=True)
            compare(bench, data, indexes)
