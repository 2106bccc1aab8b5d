"""Interleaved, repeated timings of several indexes at one piece of work."""

import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Optional

from bench import perf, queries, report
from bench.context import Bench
from bench.errors import BenchError
from bench.indexes import RFAMILY, Index
from bench.queries import Query
from bench.session import literal

# Seconds an index may take a round.  One that has used up the time of all rounds sits the rest out.
PATIENCE = 1.5
# More than a processor's caches hold.
SWEPT = b"x" * 128 * 2**20


@dataclass(frozen=True)
class Figure:
    value: Optional[float] = None
    note: str = ""

    def __str__(self) -> str:
        return report.number(self.value) + self.note


# An index that was not measured has an empty figure.
Figures = defaultdict[Index, Figure]


def summarise(samples: Sequence[float]) -> Figure:
    median = statistics.median(samples)
    spread = (max(samples) - min(samples)) / 2 / median if median else 0
    return Figure(median, f" ±{spread:.0%}" if len(samples) > 1 and median else "")


def best(figures: Figures, *peers: Index) -> Optional[float]:
    values = [figures[peer].value for peer in peers]
    return min((value for value in values if value is not None), default=None)


def race(bench: Bench, line: str, indexes: Sequence[Index], measure: Callable[[Index], float],
         once: bool = False, backend: Optional[int] = None,
         more_is_better: bool = False) -> Figures:
    """Measure the chosen indexes in turn.  The others get an earlier run's figure, if kept."""
    report.progress(line)
    chosen = bench.chosen(indexes)
    rounds = 1 if once else bench.options.repeat
    samples: dict[Index, list[float]] = {index: [] for index in chosen}
    spent = dict.fromkeys(chosen, 0.0)
    for _ in range(rounds):
        for index in chosen:
            # Against a commit, both sides must run the same rounds.
            if spent[index] < PATIENCE * rounds or bench.options.against:
                bench.turns.wait(line, index.name)
                started = time.monotonic()
                samples[index].append(measure(index))
                spent[index] += time.monotonic() - started

    if bench.options.perf and not once:
        for index in chosen:
            if index.method == RFAMILY.method:
                profile(bench, f"{line} {index.name}", partial(measure, index), backend)
    return figures_of(bench, line, indexes, samples, more_is_better)


def profile(bench: Bench, label: str, work: Callable[[], object], backend: Optional[int]) -> None:
    """Following the postmaster takes in the workers and connections that start meanwhile."""
    assert bench.options.perf
    pids = [backend or bench.db.pid, bench.server.postmaster()]
    with perf.recording(pids, bench.options.perf, label):
        work()


def race_several(bench: Bench, line: str, indexes: Sequence[Index],
                 measure: Callable[[Index], Mapping[str, float]], rounds: int,
                 backend: Optional[int] = None,
                 gains: Collection[str] = ()) -> dict[str, Figures]:
    """A race in which each turn gives several named figures, and nobody sits a round out.

    Of the figures named in `gains`, more is better.
    """
    report.progress(line)
    samples: dict[str, dict[Index, list[float]]] = defaultdict(lambda: defaultdict(list))
    for _ in range(rounds):
        for index in bench.chosen(indexes):
            bench.turns.wait(line, index.name)
            for name, value in measure(index).items():
                samples[name][index].append(value)
    if bench.options.perf and RFAMILY in bench.chosen(indexes):
        profile(bench, line, partial(measure, RFAMILY), backend)
    return {name: figures_of(bench, f"{line} {name}", indexes, samples[name], name in gains)
            for name in samples}


def figures_of(bench: Bench, line: str, indexes: Sequence[Index],
               samples: Mapping[Index, Sequence[float]], more_is_better: bool = False) -> Figures:
    figures: Figures = defaultdict(Figure)
    for index in indexes:
        if index in samples:
            figures[index] = summarise(samples[index])
            bench.turns.tell(line, index.name, samples[index], more_is_better)
            remember(bench, line, index, figures[index])
        elif index.method != RFAMILY.method:
            figures[index] = recall(bench, line, index)
    return figures


def remember(bench: Bench, line: str, index: Index, figure: Figure) -> None:
    bench.db.run(
        f"INSERT INTO figures VALUES ({literal(line)}, {literal(index.name)}, {figure.value}) "
        "ON CONFLICT (line, index) DO UPDATE SET value = excluded.value")


def recall(bench: Bench, line: str, index: Index) -> Figure:
    rows = bench.db.run("SELECT value FROM figures "
                        f"WHERE (line, index) = ({literal(line)}, {literal(index.name)})")
    return Figure(float(rows[0][0]), " †") if rows else Figure()


def race_builds(bench: Bench, table: str, rows: int, indexes: Sequence[Index]) -> Figures:
    """Microseconds a row, from a table that is in shared buffers."""
    db = bench.db
    db.run(f"SELECT pg_prewarm({literal(table)})")
    db.run("CHECKPOINT")
    return race(bench, f"{table} build", indexes, lambda index: index.build(db, table) * 1e6 / rows)


def race_sizes(bench: Bench, table: str, rows: int, indexes: Sequence[Index]) -> Figures:
    """Bytes a row."""
    return race(bench, f"{table} size", indexes, lambda index: index.size(bench.db, table) / rows,
                once=True)


def sweep_processor_caches() -> None:
    """Rounds repeat the same probes, which would favour an index that has just run."""
    SWEPT.find(0)


def race_queries(bench: Bench, line: str, table: str,
                 work: Mapping[Index, Query]) -> tuple[Figures, dict[str, queries.Answer]]:
    """Microseconds a probe.  A first, untimed run warms the caches and gives the answers."""
    db = bench.db
    answers = {}
    for index in bench.chosen(work):
        answers[index.name] = queries.answer(db, index, table, work[index])

    def measure(index: Index) -> float:
        with queries.searching(db, index, table, work[index]):
            sweep_processor_caches()
            seconds, rows = db.timed(work[index].statement(table))
        # A checksum here would be timed too, so only the rows are counted.
        first, again = answers[index.name].rows, int(rows[0][0])
        if again != first:
            raise BenchError(f"{index.name} found {first} rows on {line}, and then {again}")
        return seconds * 1e6 / work[index].probes

    return race(bench, f"{table} {line}", list(work), measure), answers


def race_query(bench: Bench, line: str, table: str, indexes: Sequence[Index],
               query: Query) -> tuple[Figures, Optional[float]]:
    """The same for one query, on whose answer all must agree; and the rows that a probe finds."""
    figures, answers = race_queries(bench, line, table, dict.fromkeys(indexes, query))
    answer = queries.agreed(f"{table} {line}", answers)
    return figures, answer.rows / query.probes if answer else None
