"""`python -m soak`: judge a range of problems, print each fault, and end with the counts."""

import argparse
import signal
import sys
from collections import Counter
from functools import partial
from itertools import count, islice
from multiprocessing import Pool

from .judge import judge
from .problems import SHARES, family_of

OUTCOMES = ("right", "undecided", "timeout", "fault")
JUDGING_SECONDS = 5


def _expire(*_):
    raise TimeoutError


def _judged(number, timeout):
    """The library keeps its own time limit. An alarm ends the judging of an answer that runs to many pages."""
    signal.signal(signal.SIGALRM, _expire)
    signal.setitimer(signal.ITIMER_REAL, timeout + JUDGING_SECONDS)
    try:
        return judge(number, timeout)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def main():
    parser = argparse.ArgumentParser(prog="python -m soak", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first problem's number (%(default)s)")
    parser.add_argument("--count", type=int, default=1000, help="how many problems (%(default)s)")
    parser.add_argument("--family", choices=SHARES, help="only the problems of this family")
    parser.add_argument("--timeout", type=float, default=1, help="seconds for each (%(default)s)")
    parser.add_argument("--jobs", type=int, help="processes (one for each core)")
    parser.add_argument("--all", action="store_true", help="also print the problems that get no answer")
    options = parser.parse_args()
    wanted = (number for number in count(options.first) if options.family in (None, family_of(number)))
    counts, numbers = Counter(), islice(wanted, options.count)
    try:
        with Pool(options.jobs) as pool:
            for verdict in pool.imap_unordered(partial(_judged, timeout=options.timeout), numbers, 10):
                counts[verdict.family, verdict.outcome] += 1
                if verdict.outcome == "fault" or (options.all and verdict.outcome != "right"):
                    print("{} {} {}: {}".format(*verdict), flush=True)
    except KeyboardInterrupt:
        pass
    for name, families in (*((family, [family]) for family in SHARES), ("all", SHARES)):
        found = {outcome: sum(counts[family, outcome] for family in families) for outcome in OUTCOMES}
        print(f"{name}: {sum(found.values())} problems; " + ", ".join(f"{k} {n}" for k, n in found.items()))
    return bool(found["fault"])


if __name__ == "__main__":
    sys.exit(main())
