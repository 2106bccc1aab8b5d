"""Running other programs, and installing those that only some suites need."""

import subprocess
from pathlib import Path
from typing import Union

from bench.errors import BenchError

CHECKOUT = Path(__file__).resolve().parent.parent


def output(*command: Union[str, Path], stdin: str = "") -> str:
    """Run a command to its end, and return what it printed."""
    try:
        done = subprocess.run(command, input=stdin, capture_output=True, text=True, check=False)
    except OSError as error:
        raise BenchError(f"cannot run {command[0]}: {error}") from error
    if done.returncode != 0:
        raise BenchError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout


def install(*packages: str) -> None:
    output(CHECKOUT / "scripts" / "install-packages.sh", *packages)
