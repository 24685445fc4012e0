"""The time from starting the command to its answer, beside the time to import SymPy."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

COMMAND = Path(sys.executable).with_name("liouville")
RUNS = {
    "import sympy": [sys.executable, "-c", "import sympy"],
    "import flint": [sys.executable, "-c", "import flint"],
    "an elementary answer": [COMMAND, "x/sqrt(x^4 + 1)"],
    "an elliptic answer": [COMMAND, "1/sqrt(x^4 + 1)"],
}


def seconds(command):
    start = time.perf_counter()
    subprocess.run(command, capture_output=True, check=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    rounds = [[seconds(command) for command in RUNS.values()] for _ in range(21)]
    for column, name in enumerate(RUNS):
        own = statistics.median(row[column] for row in rounds)
        share = statistics.median(row[column] / row[0] for row in rounds)
        print(f"| {name} | {own * 1000:.0f} ms | {share:.2f} |")
