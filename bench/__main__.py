"""What bench/run starts, once it has installed the extension."""

import signal
import sys

from bench import duel, options, runner
from bench.turns import Turns


def main() -> int:
    chosen = options.parse()
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    return duel.run(chosen) if chosen.against else runner.run(chosen, Turns())


sys.exit(main())
