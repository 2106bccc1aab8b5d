"""Run the chosen suites on one cluster.  A suite that fails does not stop the others."""

import importlib
import signal
import sys
import time

from bench import options, report
from bench.context import Bench
from bench.errors import BenchError
from bench.server import Server


def run_suite(name: str, chosen: options.Options, server: Server) -> bool:
    report.heading(f"## Suite {name}")
    started = time.monotonic()
    try:
        with Bench(chosen, server) as bench:
            importlib.import_module(f"bench.suites.{name}").run(bench)
    except BenchError as error:
        report.paragraph(f"**Failed:** {error}")
        server.stop()
        return False
    report.progress(f"suite {name} took {time.monotonic() - started:.0f} s")
    return not bench.failures


def main() -> int:
    chosen = options.parse()
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with Server(chosen.keep) as server:
            report.preamble(server.version(), server.describe(), chosen.repeat)
            failed = [name for name in chosen.suites if not run_suite(name, chosen, server)]
    except BenchError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    if failed:
        print("Failed:", ", ".join(failed), file=sys.stderr)
    return 1 if failed else 0


sys.exit(main())
