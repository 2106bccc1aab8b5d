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


# For an option, the index that each of its values gives.
Trials = dict[str, dict[str, Index]]


def trials(bench: Bench) -> Trials:
    """Those that the extension accepts: one that it refuses must not cost us the others.  Two
    options can lead to one configuration, which is then tried under the first alone."""
    db = bench.db
    db.run("CREATE TABLE scratch.empty (key box)")
    found: Trials = {}
    seen = set()
    for option in filter(bench.options.wants, POLICIES):
        others, values = POLICIES[option]
        found[option] = {}
        for value in values:
            index = Index(f"{value} ({option})", "rfamily", f"{others}, {option} = {value}")
            configuration = frozenset(index.options.split(", "))
            if configuration in seen or not bench.chosen([index]):
                continue
            seen.add(configuration)
            try:
                index.build(db, "scratch.empty")
                found[option][value] = index
            except BenchError as error:
                bench.note_failure(index.options, error)
    return found


def compare(bench: Bench, data: Data, indexes: list[Index]) -> dict[Index, list[str]]:
    """Prints all figures, and returns each index's cells for the summary."""
    db = bench.db
    table = data.table(db)
    work = shape.three_queries(data.type, shape.probe_tables(db, data))
    times = race.race_builds(bench, table, data.rows, indexes)
    reads = {index: [queries.reads(db, index, table, query) for query in work] for index in indexes}
    shape.assert_agreement(table, reads)
    leaves = {index: shape.leaves(db, index, table) for index in indexes}
    peer = [read.pages for read in reads[GIST]] if GIST in reads else [0.0] * len(work)

    def speed_and_fill(index: Index) -> list[str]:
        return [report.ratio(times[GIST].value, times[index].value), f"{leaves[index].fill:.0%}"]

    def row(index: Index) -> list[str]:
        return [index.name, str(times[index]), *speed_and_fill(index),
                report.number(leaves[index].overlap),
                *(f"{report.number(read.pages)} ({report.ratio(read.pages, pages)})"
                  for read, pages in zip(reads[index], peer))]

    report.table(data.title, ["policy", "µs a row", "GiST / this", "fill", "overlap",
                              *(f"pages, {name}" for name in shape.QUERY_NAMES)], map(row, indexes))
    return {index: [*speed_and_fill(index),
                    " / ".join(report.number(read.pages) for read in reads[index])]
            for index in indexes}


def summarise(tried: Trials, cells: dict[str, dict[Index, list[str]]], peers: list[Index]) -> None:
    """The tables of docs/internals/policies.md.  The peers stand in the first."""
    header = [title for name in cells for title in (f"{name}: build", "fill", "pages")]
    for place, (option, by_value) in enumerate(tried.items()):
        rows = {f"`{value}`": index for value, index in by_value.items()}
        rows |= {peer.name: peer for peer in peers if place == 0}
        report.table(f"Each `{option}`, with `{POLICIES[option][0]}`", [f"`{option}`", *header],
                     ([label, *(cell for of_data in cells.values() for cell in of_data[index])]
                      for label, index in rows.items()))


def run(bench: Bench) -> None:
    options = bench.options
    tried = trials(bench)
    peers = bench.chosen([GIST])
    indexes = [index for by_value in tried.values() for index in by_value.values()] + peers
    report.paragraph("In brackets: pages over GiST's.")
    for type_name in options.types_among("box", "point") if options.types else ["box"]:
        cells = {
            source: compare(bench, data_set(source, options.rows or ROWS, type_name, shuffled=True),
                            indexes)
            for source in options.data_sets("borders", "uniform", "thin")}
        summarise(tried, cells, peers)
