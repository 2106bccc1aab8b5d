"""The working tree against a commit.

Each side is a process that runs the working tree's suites on a server of its own.  Before every
measurement it asks this one, the referee, for a turn, and only one side runs at a time.
"""

import math
import multiprocessing
import os
import statistics
import sys
from contextlib import ExitStack, redirect_stdout
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Optional

from bench import programs, race, report, runner
from bench.options import Options
from bench.server import Server
from bench.turns import Line, Samples, Turn, Turns

REPORTS = programs.CHECKOUT / "build" / "results" / "bench"
# Two servers with the same library differ by a few percent, round after round.
TOLERANCE = 1.05


class Side:
    """A child process, which stands still except inside advance()."""

    def __init__(self, name: str, sandbox: Path, options: Options) -> None:
        self.report = REPORTS / f"{name}.md"
        self.samples: dict[Line, Samples] = {}
        self.taken: set[Turn] = set()
        # It is None before the first turn, and after the last.
        self.wanted: Optional[Turn] = None
        self._pipe, far_end = multiprocessing.Pipe()
        own = replace(options, keep=options.keep and options.keep / name)
        self._process = multiprocessing.get_context("fork").Process(
            target=self._work, args=(sandbox, own, far_end))
        self._process.start()
        far_end.close()

    def _work(self, sandbox: Path, options: Options, referee: Connection) -> None:
        self._pipe.close()
        os.environ["PATH"] = os.environ["PATH"].replace(os.environ["RFAMILY_SANDBOX"], str(sandbox))
        os.environ["RFAMILY_SANDBOX"] = str(sandbox)
        try:
            referee.recv()
        except KeyboardInterrupt:
            return
        with self.report.open("w") as file, redirect_stdout(file):
            sys.exit(runner.run(options, Turns(referee)))

    def advance(self) -> None:
        """Let it run until it wants another turn, or has ended."""
        if self.wanted:
            self.taken.add(self.wanted)
        self.wanted = None
        try:
            self._pipe.send(None)
            while isinstance(message := self._pipe.recv(), Samples):
                self.samples[message.line] = message
            self.wanted = message
        except (EOFError, ConnectionError):
            self._process.join()

    def stop(self) -> None:
        self._process.terminate()
        self._process.join()

    def failures(self) -> list[str]:
        if self._process.exitcode == 0:
            return []
        lines = self.report.read_text().splitlines()
        return ([line for line in lines if line.startswith("**Failed:**")]
                or [f"**Failed** with status {self._process.exitcode}."])


def next_side(tree: Side, commit: Side) -> Side:
    """They go first in alternate rounds.  Where one has left something out, the tree leads."""
    if tree.wanted and tree.wanted == commit.wanted:
        return commit if tree.wanted.round % 2 else tree
    return commit if not tree.wanted or commit.wanted in tree.taken else tree


def ratios(ours: Samples, theirs: Samples) -> list[float]:
    """Of each round, turned so that above 1 is the worse for the tree."""
    top, bottom = (theirs, ours) if ours.more_is_better else (ours, theirs)
    return [1 if above == below else above / below if below else math.inf
            for above, below in zip(top.values, bottom.values)]


def verdict(rounds: list[float]) -> str:
    middle = statistics.median(rounds)
    if middle > TOLERANCE:
        return "**worse**" if min(rounds) > 1 else "worse?"
    if middle < 1 / TOLERANCE:
        return "better" if max(rounds) < 1 else "better?"
    return ""


def row(line: Line, ours: Optional[Samples], theirs: Optional[Samples]) -> list[str]:
    cells = [line.name, line.index,
             *(str(race.summarise(side.values)) if side else report.ABSENT
               for side in (ours, theirs))]
    if not ours or not theirs:
        return [*cells, report.ABSENT, report.ABSENT, "unmatched"]
    rounds = ratios(ours, theirs)
    spread = f"{min(rounds):.2f} to {max(rounds):.2f}" if len(rounds) > 1 else report.ABSENT
    return [*cells, f"{statistics.median(rounds):.2f}x", spread, verdict(rounds)]


def show(options: Options, tree: Side, commit: Side) -> None:
    report.preamble(Server.version(), Server.describe(), options.repeat)
    report.paragraph(
        f"The cost is the median, over the rounds, of the tree's figure over {options.against}'s, "
        "or the inverse where more is better.  A verdict has a question mark unless every round "
        f"agrees.  Each side's own tables, with their units, are in `{REPORTS}`.")
    rows = {line: row(line, tree.samples.get(line), commit.samples.get(line))
            for line in tree.samples | commit.samples}
    for suite in options.suites:
        report.table(f"Suite {suite}",
                     ["line", "index", "tree", f"{options.against}", "cost", "its range", ""],
                     (cells for line, cells in rows.items() if line.suite == suite))
    worse = sum(cells[-1] == "**worse**" for cells in rows.values())
    report.paragraph(f"{worse} of {len(rows)} lines are worse in every round, "
                     f"and by over {TOLERANCE - 1:.0%} at the median.")
    for name, side in (("The tree", tree), (options.against, commit)):
        for failure in side.failures():
            report.paragraph(f"{name}: {failure}")


def run(options: Options) -> int:
    """Return the exit status.  bench/run has put the commit's sandbox inside the tree's."""
    sandbox = Path(os.environ["RFAMILY_SANDBOX"])
    REPORTS.mkdir(parents=True, exist_ok=True)
    try:
        with ExitStack() as stack:
            tree = Side("tree", sandbox, options)
            stack.callback(tree.stop)
            commit = Side("commit", sandbox / "commit", options)
            stack.callback(commit.stop)
            tree.advance()
            commit.advance()
            while tree.wanted or commit.wanted:
                next_side(tree, commit).advance()
    except KeyboardInterrupt:
        return 130
    show(options, tree, commit)
    return 1 if tree.failures() or commit.failures() else 0
