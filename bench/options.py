"""The command line, and the names that it accepts."""

import argparse
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

# Each suite's lines: the parts of it that --lines can pick.
SUITES = {
    "speed": "build size insert probe window100 window10k fetch100 nearest1 nearest10 floor",
    "count": "count few unvacuumed geometry",
    "writes": "empty built awkward clients",
    "build": "scaling memory workers buffers",
    "fetch": "memory disk",
    "cache": "small prepared",
    "variants": "quality placement awkward",
    "postgis": "build size probe nearest5 predicates join",
    "geography": "build size radius window nearest5 insert whole",
    "cube": "build size window nearest10 insert whole",
    "policies": "split overflow packing",
    "plans": "builtin geometry columns",
    "estimates": "whole deleted partitioned",
    "churn": "hotrow jobs vehicles serializable",
    "vacuum": "nothing few scattered half region most",
    "shapes": "holder client count fetch route tiles lines radius small fresh oversize untyped "
              "builtin giants",
    "columns": "build size queries alone random ordered",
}
DATA_SETS = ("borders", "uniform", "mixed", "thin")
TYPES = ("box", "point", "linestring", "polygon")
VERSIONS = ("15", "16", "17", "18")
FEWEST_ROWS = 20_000


@dataclass(frozen=True)
class Options:
    """What was asked for.  An empty list leaves the choice to each suite."""

    suites: list[str]
    rows: Optional[int]
    data: list[str]
    types: list[str]
    lines: list[str]
    indexes: list[str]
    queries: "re.Pattern[str]"
    repeat: int
    seconds: int
    keep: Optional[Path]
    perf: Optional[Path]
    postgres: Optional[str]
    against: Optional[str]

    def wants(self, line: str) -> bool:
        return not self.lines or line in self.lines

    def data_sets(self, *defaults: str) -> Sequence[str]:
        return self.data or defaults

    def types_among(self, *offered: str) -> list[str]:
        return [name for name in offered if not self.types or name in self.types]


def row_count(text: str) -> int:
    factor = {"k": 1_000, "M": 1_000_000}.get(text[-1:], 1)
    rows = round(float(text.rstrip("kM")) * factor)
    if rows < FEWEST_ROWS:
        raise argparse.ArgumentTypeError(f"the windows need at least {FEWEST_ROWS} rows")
    return rows


def names_among(known: Sequence[str]) -> Callable[[str], list[str]]:
    def names(text: str) -> list[str]:
        for name in text.split(","):
            if name not in known:
                raise argparse.ArgumentTypeError(f"{name!r} is none of {', '.join(known)}")
        return text.split(",")

    return names


def pattern(text: str) -> "re.Pattern[str]":
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def parse() -> Options:
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description="Measure rfamily beside its peers, and print Markdown tables.",
        epilog="suites and their lines:\n"
        + "\n".join(f"  {name:11}{lines}" for name, lines in SUITES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    lines = sorted(set(" ".join(SUITES.values()).split()))
    add("suites", nargs="*", metavar="SUITE", help="suites to run, or 'all' (default: speed)")
    add("--rows", type=row_count, help="rows a table, such as 200k or 7.3M")
    add("--data", type=names_among(DATA_SETS), default=[], help=",".join(DATA_SETS))
    add("--types", type=names_among(TYPES), default=[], help=",".join(TYPES))
    add("--lines", type=names_among(lines), default=[], help="parts of a suite, as listed below")
    add("--indexes", type=lambda text: text.lower().split(","), default=[],
        help="measure only these, by their names in the tables: rfamily,gist,sp-gist,hilbert...")
    add("--queries", type=pattern, default="", metavar="REGEX",
        help="in columns, count, plans and shapes, the queries whose names match; in cube, tables")
    add("--seconds", type=int, default=65, help="how long churn's vehicles report (default: 65)")
    add("--repeat", type=int, default=3, help="rounds of each timing (default: 3)")
    add("--keep", type=Path, metavar="DIR", help="keep tables, peers' indexes and figures here")
    add("--perf", type=Path, metavar="DIR", help="profile rfamily's timed statements into here")
    add("--postgres", choices=VERSIONS, help="use conda-forge's build of this major version")
    add("--against", metavar="COMMIT", help="race rfamily's indexes against those of this commit")

    given = parser.parse_intermixed_args()
    for name in given.suites:
        if name not in (*SUITES, "all"):
            parser.error(f"{name!r} is none of all, {', '.join(SUITES)}")
    given.suites = list(SUITES) if "all" in given.suites else given.suites or ["speed"]
    for name in given.lines:
        if not any(name in SUITES[suite].split() for suite in given.suites):
            parser.error(f"no line {name!r} in {', '.join(given.suites)}")
    if min(given.repeat, given.seconds) < 1:
        parser.error("--repeat and --seconds must be at least 1")
    if given.against and given.perf:
        parser.error("--perf would disturb --against")
    return Options(**vars(given))
