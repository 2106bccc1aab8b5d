"""libspatialindex as a peer, through the program in spatialindex.cpp."""

from collections.abc import Sequence
from pathlib import Path

from bench import programs, shape
from bench.queries import Answer, Reads
from bench.session import Session


def build_program(folder: Path) -> Path:
    program = folder / "spatialindex"
    if not program.exists():
        programs.install("g++", "libspatialindex-dev")
        programs.output("g++", "-std=c++17", "-O2", "-Wall", "-Wextra", "-Werror", "-o", program,
                        Path(__file__).with_suffix(".cpp"), "-lspatialindex")
    return program


def script(db: Session, table: str, probe_tables: Sequence[str]) -> str:
    """The program's input: the table's rows in their order, then the three kinds of query."""
    spots, windows, strays = probe_tables
    sources = [("row", "key", table), ("window", "area", spots), ("window", "area", windows),
               ("nearest", "area", strays)]
    return "".join(
        " ".join(row) + "\n"
        for word, column, source in sources
        for row in db.run(f"SELECT '{word}', (b[1])[0], (b[1])[1], (b[0])[0], (b[0])[1] "
                          f"FROM (SELECT {column}::box AS b FROM {source}) s")
    )


def measure(program: Path, variant: str, capacities: tuple[int, int],
            text: str) -> tuple[shape.Leaves, list[Reads]]:
    printed = programs.output(program, variant, *map(str, capacities), stdin=text)
    lines = [line.split() for line in printed.splitlines()]
    counts = [[int(word) for word in line[1:]] for line in lines if line[0] == "read"]
    leaves = [[float(word) for word in line[1:]] for line in lines if line[0] == "leaf"]

    reads = []
    for start in range(0, len(counts), shape.PROBES):
        nodes, leaves_read, rows = map(sum, zip(*counts[start:start + shape.PROBES]))
        reads.append(Reads(nodes / shape.PROBES, 0, leaves_read / shape.PROBES, Answer(rows, 0)))
    fill = sum(leaf[0] for leaf in leaves) / len(leaves) / capacities[0]
    boxes = [(leaf[1], leaf[2], leaf[3], leaf[4]) for leaf in leaves]
    return shape.Leaves(len(leaves), fill, shape.overlap(boxes)), reads
