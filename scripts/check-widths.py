#!/usr/bin/env python3
"""Check that the engine's files that are compiled only once do not depend on the width.

Each of their functions and variables must compile to the same assembly at every width.  So must
whatever they use of the rest of the engine, however indirectly, since they get the plane's copy.
"""

import argparse
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Optional

PLANE = 2
# engine/select.c names the engine of each width, which is its job.
EXEMPT = {"rf_engine"}

# These directives say where a symbol goes, and nothing of what it is.
PLACEMENT = re.compile(
    r"\s*\.(globl|hidden|local|type|size|section|text|data|bss|\w*align|ident)\b")
JUMP_LABEL = re.compile(r"\.L(?!C)\w+")

# The tokens of each function, variable and constant of one file.
Symbols = dict[str, list[str]]


@cache
def compile_at(compiler: tuple[str, ...], source: Path, width: int) -> Symbols:
    """Without optimisation, so that nothing is inlined."""
    command = [*compiler, f"-DRF_DIMS={width}", "-O0", "-w", "-S", "-o", "-", str(source)]
    symbols: Symbols = {}
    body: list[str] = []
    labels: dict[str, int] = {}
    for line in subprocess.check_output(command, text=True).splitlines():
        start = re.match(r"([\w.]+):|\s*\.comm\s+([\w.]+)", line)
        if start and not JUMP_LABEL.match(line):
            body = symbols[start[1] or start[2]] = []
            labels = {}
            line = line[start.end():]
        if not PLACEMENT.match(line):
            # Labels are numbered through the file, so one function's depend on those before it.
            body += [f"label {labels.setdefault(token, len(labels))}"
                     if JUMP_LABEL.fullmatch(token) else token
                     for token in re.findall(r"[\w.]+|\S", line)]
    return symbols


@dataclass
class Comparison:
    """Of the plane with one other width."""

    compiler: tuple[str, ...]
    width: int
    homes: dict[str, Path]
    visited: defaultdict[Path, set[tuple[str, str]]]

    def difference(self, source: Path, name: str, wide_name: str) -> Optional[str]:
        """Say through which names a symbol comes to differ.  A constant's two names may."""
        if (name, wide_name) in self.visited[source]:
            return None
        self.visited[source].add((name, wide_name))
        plane = compile_at(self.compiler, source, PLANE)
        wide = compile_at(self.compiler, source, self.width)
        if name not in plane or wide_name not in wide or len(plane[name]) != len(wide[wide_name]):
            return name
        for token, wide_token in zip(plane[name], wide[wide_name]):
            if token in plane:
                found = self.difference(source, token, wide_token)
            elif token != wide_token:
                return name
            elif token in self.homes:
                found = self.difference(self.homes[token], token, token)
            else:
                continue
            if found:
                return f"{name} -> {found}"
        return None


def homes_of(sources: list[Path]) -> dict[str, Path]:
    """The names that get the width appended, as in scripts/compile.mk."""
    definition = re.compile(r"^(?:const Rf\w* \**)?(rf_\w+)(?:\(| =)", re.MULTILINE)
    return {name: source for source in sources
            for name in definition.findall(source.read_text()) if name not in EXEMPT}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--widths", type=int, nargs="+", required=True)
    parser.add_argument("--once", type=Path, nargs="+", required=True, help="the files to check")
    parser.add_argument("--engine", type=Path, nargs="+", required=True, help="the other files")
    parser.add_argument("--compiler", nargs=argparse.REMAINDER, required=True)
    given = parser.parse_args()
    compiler, homes = tuple(given.compiler), homes_of(given.engine)

    faults = {}
    for width in given.widths:
        comparison = Comparison(compiler, width, homes, defaultdict(set))
        for source in given.once:
            names = compile_at(compiler, source, PLANE) | compile_at(compiler, source, width)
            for name in names:
                # Constants and functions' own variables have a dot, and are reached from a user.
                found = "." not in name and comparison.difference(source, name, name)
                if found:
                    faults[f"{source} is in same_at_any_width, but {found} differs"] = width
    for fault, width in faults.items():
        print(f"{fault} at width {width}", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
