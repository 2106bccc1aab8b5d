"""Run the chosen suites on one cluster.  A suite that fails does not stop the others."""

import importlib
import sys
import time

from bench import report
from bench.context import Bench
from bench.errors import BenchError
from bench.options import Options
from bench.server import Server
from bench.turns import Turns


def run_suite(name: str, options: Options, server: Server, turns: Turns) -> bool:
    report.heading(f"## Suite {name}")
    started = time.monotonic()
    turns.suite = name
    try:
        with Bench(options, server, turns) as bench:
            importlib.import_module(f"bench.suites.{name}").run(bench)
    except BenchError as error:
        report.paragraph(f"**Failed:** {error}")
        server.stop()
        return False
    report.progress(f"suite {name} took {time.monotonic() - started:.0f} s")
    return not bench.failures


def run(options: Options, turns: Turns) -> int:
    """Return the exit status."""
    try:
        with Server(options.keep) as server:
            report.preamble(server.version(), server.describe(), options.repeat)
            failed = [name for name in options.suites
                      if not run_suite(name, options, server, turns)]
    except BenchError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    if failed:
        print("Failed:", ", ".join(failed), file=sys.stderr)
    return 1 if failed else 0
