"""Prepared statements from several clients, a transaction each."""

import re
from collections.abc import Mapping

from bench import programs
from bench.errors import BenchError


def rate(script: str, clients: int, transactions: int, settings: Mapping[str, str]) -> float:
    """Transactions a second, of that many shared among the clients."""
    options = " ".join(f"-c {name}={value}" for name, value in settings.items())
    printed = programs.output(
        "pgbench", "--no-vacuum", "--protocol=prepared", "--random-seed=1", "--file=-",
        f"--client={clients}", f"--jobs={clients}", f"--transactions={transactions // clients}",
        f"options='{options}'", stdin=script,
    )
    found = re.search(r"^tps = ([\d.]+)", printed, re.MULTILINE)
    if not found or "number of failed transactions: 0 " not in printed:
        raise BenchError(f"pgbench said: {printed}")
    return float(found[1])
