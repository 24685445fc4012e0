"""Time liouville beside FriCAS and SymPy, where they are installed, and draw how time and memory grow."""

import argparse
import statistics

import matplotlib.pyplot as plt
from matplotlib.ticker import MaxNLocator
from problems import EVERYDAY, FAMILIES
from solvers import FriCAS, Liouville, SymPy, measure


def row(label, found):
    cells = [f"{m.seconds * 1000:.1f}" if m else "–" for m in found]
    print(f"| {label} | {' | '.join(cells)} |", flush=True)


def everyday(solvers, limit):
    table = []
    for integrand in EVERYDAY:
        table.append([measure(solver, integrand, limit) for solver in solvers])
        row(f"`{integrand}`", table[-1])
    for column, solver in list(enumerate(solvers))[1:]:
        ratios = [found[column].seconds / found[0].seconds for found in table if found[0] and found[column]]
        print(f"Median speed-up over {solver.name}, on {len(ratios)} problems: {statistics.median(ratios):.1f}")


def family(make, sizes, solvers, limit, axes):
    """A solver that fails at one size is not asked the larger ones."""
    curves = {solver: [] for solver in solvers}
    for index, size in enumerate(sizes):
        found = [measure(s, make(size), limit) if len(curve) == index else None for s, curve in curves.items()]
        row(f"{make.__name__} {size}", found)
        for curve, measurement in zip(curves.values(), found):
            curve += [measurement] if measurement else []
    for solver, curve in curves.items():
        axes[0].semilogy(sizes[: len(curve)], [m.seconds * 1000 for m in curve], "o-", label=solver.name)
        axes[1].semilogy(sizes[: len(curve)], [m.megabytes for m in curve], "o-")
    axes[1].set_xlabel(make.__name__.replace("_", " "))
    axes[1].xaxis.set_major_locator(MaxNLocator(6, integer=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=10, help="seconds for one problem (10)")
    parser.add_argument("--picture", default="docs/scaling.png", help="where to save the plots")
    options = parser.parse_args()
    versions = {solver: version for solver in (Liouville(), FriCAS(), SymPy()) if (version := solver.version())}
    print("| Milliseconds |", " | ".join(f"{solver.name} {version}" for solver, version in versions.items()), "|")
    everyday(list(versions), options.limit)
    figure, axes = plt.subplots(2, len(FAMILIES), figsize=(17, 5.5), sharex="col", sharey="row", layout="constrained")
    for column, (make, sizes) in enumerate(FAMILIES.items()):
        family(make, sizes, list(versions), options.limit, axes[:, column])
    axes[0, 0].set_ylabel("time (ms)")
    axes[1, 0].set_ylabel("peak memory (MB)")
    axes[0, 0].legend()
    figure.savefig(options.picture, dpi=80)


if __name__ == "__main__":
    main()
