#!/usr/bin/env python3
"""Check that dependencies in src/ point one way.

usage: check-layers.py BUILD_DIR

A folder may use only those on the lines below its own in the table of src/README.md, and no
source files may need each other, however indirectly.
"""

import graphlib
import re
import subprocess
import sys
from pathlib import Path

SOURCE = Path("src")


def heights() -> dict[str, int]:
    """The files directly in src/ are the lowest."""
    rows = re.findall(r"^\| (`[\w/]+/`[^|]*)\|", (SOURCE / "README.md").read_text(), re.MULTILINE)
    return {".": 0} | {folder: height for height, row in enumerate(reversed(rows), 1)
                       for folder in re.findall(r"`([\w/]+)/`", row)}


def symbols(build_dir: Path, option: str) -> list[tuple[Path, str]]:
    """Each symbol with its source file."""
    objects = [str(source.with_suffix(".o")) for source in sorted(SOURCE.rglob("*.c"))]
    command = ["nm", "--print-file-name", "--extern-only", option, *objects]
    listing = subprocess.check_output(command, cwd=build_dir, text=True)
    return [(Path(line.split(":")[0]).with_suffix(".c"), line.split()[-1])
            for line in listing.splitlines()]


def links(build_dir: Path) -> dict[Path, set[Path]]:
    homes = {name: source for source, name in symbols(build_dir, "--defined-only")}
    needs: dict[Path, set[Path]] = {}
    for source, name in symbols(build_dir, "--undefined-only"):
        if name in homes:
            needs.setdefault(source, set()).add(homes[name])
    return needs


def includes(source: Path) -> set[Path]:
    names = re.findall(r'^#include "(.*)"', source.read_text(), re.MULTILINE)
    return {SOURCE / name for name in names if (SOURCE / name).exists()}


def folder_of(source: Path) -> str:
    return str(source.parent.relative_to(SOURCE))


def main() -> int:
    height = heights()
    linked = links(Path(sys.argv[1]))
    faults = [f"{source} uses {used}, which is not below it"
              for source in sorted(SOURCE.rglob("*.[ch]"))
              for used in sorted(includes(source) | linked.get(source, set()))
              if used.parent != source.parent
              and height[folder_of(used)] >= height[folder_of(source)]]
    try:
        graphlib.TopologicalSorter(linked).prepare()
    except graphlib.CycleError as error:
        faults.append("these need each other: " + ", ".join(map(str, error.args[1][1:])))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
