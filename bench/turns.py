"""What one side of a duel tells the referee.  In a run with no duel, none of it does anything."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Optional


@dataclass(frozen=True)
class Line:
    """One index's part in one race."""

    suite: str
    name: str
    index: str


@dataclass(frozen=True)
class Turn:
    """Asks for the machine, to measure a line for the nth time."""

    line: Line
    round: int


@dataclass(frozen=True)
class Samples:
    line: Line
    values: Sequence[float]
    more_is_better: bool


class Turns:
    def __init__(self, referee: Optional[Connection] = None) -> None:
        self.suite = ""
        self._referee = referee
        self._taken: Counter[Line] = Counter()

    def wait(self, name: str, index: str) -> None:
        """Give up the machine, and return when the other side has given it back."""
        if self._referee:
            line = Line(self.suite, name, index)
            self._referee.send(Turn(line, self._taken[line]))
            self._referee.recv()
            self._taken[line] += 1

    def tell(self, name: str, index: str, values: Sequence[float], more_is_better: bool) -> None:
        if self._referee:
            self._referee.send(Samples(Line(self.suite, name, index), values, more_is_better))
