"""A picture of an integrand and its antiderivative. It is drawn in floating point, and proves nothing."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import sympy

from .api import integrate
from .errors import InputError
from .reading import read
from .results import as_sympy
from .syntax.printer import text
from .syntax.tree import rebuild

try:
    import numpy as np
    from matplotlib.backend_bases import FigureCanvasBase
    from matplotlib.figure import Figure
except ImportError:
    raise InputError('--plot needs matplotlib: install liouville with its extra "plot"') from None

SAMPLES = 800
Function = Callable[[Any], Any]


def save(f: Any, x: Any, where: dict[str, str], path: str) -> None:
    if Path(path).suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"the name of a picture has to end in a format such as .png, .svg or .pdf, unlike {path!r}")
    if where:
        raise InputError("--plot does not go with --where: an equation does not say which branch to draw")
    try:
        with np.errstate(all="ignore"):
            draw(f, x).savefig(path, dpi=120)
    except OSError as error:
        raise InputError(f"cannot write {path!r}: {error.strerror}") from None


def draw(f: Any, x: Any = None) -> Figure:
    """Two panels, for the stretches where the integrand is real. Poles are dashed, and a definite integral shaded."""
    problem = read(f, x)
    variable, integrand = as_sympy(problem.variable, ()), as_sympy(problem.integrand.tree, ())
    limits = [as_sympy(end.tree, ()) for end in problem.limits or ()]
    if free := sympy.Tuple(integrand, *limits).free_symbols - {variable}:
        raise InputError(f"--plot needs numbers in place of {', '.join(sorted(map(str, free)))}")
    if not all(end.is_extended_real for end in limits):
        raise InputError("--plot needs real limits")
    function, ends = _numerical(integrand, variable), [float(end) for end in limits]
    bases = {node.base for node in integrand.atoms(sympy.Pow) if not (node.exp.is_Integer and node.exp > 0)}
    marks = sorted({zero for base in bases if base.has(variable) for zero in _zeros(_numerical(base, variable))})
    poles = [mark for mark in marks if _is_pole(function, mark)]
    left, right = _window([*marks, *filter(np.isfinite, ends)], ends)

    figure = Figure(figsize=(7, 6), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True)
    antiderivative = integrate(integrand, variable, continuous=True)._sympy_()
    edges = sorted({left, right, *(cut for cut in (*marks, *ends) if left < cut < right)})
    curves: list[tuple[Any, Any, Any]] = []
    for start, stop in pairwise(edges):
        # The points crowd towards the ends, where the curves are steep.
        count = max(int(SAMPLES * (stop - start) / (right - left)), 60)
        xs = start + (stop - start) * (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2
        ys = _real(function(xs))
        is_joined = curves and start not in poles and np.isfinite(curves[-1][2][-1])
        curves.append((xs, ys, _primitive(antiderivative, variable, xs, ys, curves[-1][2][-1] if is_joined else 0)))
    if not any(np.isfinite(ys).any() for _, ys, _ in curves):
        raise InputError("--plot found no stretch where the integrand is real")

    for xs, ys, primitive in curves:
        top.plot(xs, ys, color="C0")
        bottom.plot(xs, primitive, color="C1")
        if ends and min(ends) < xs[0] < max(ends):
            top.fill_between(xs, ys, color="C0", alpha=0.25, linewidth=0)
    for axes, column, label in ((top, 1, "integrand"), (bottom, 2, "antiderivative")):
        axes.axhline(0, color="0.6", linewidth=0.6)
        lines = [axes.axvline(pole, color="C3", linestyle="--", linewidth=1, label="pole") for pole in poles]
        if lines and axes is top:
            axes.legend(handles=lines[:1], loc="best")
        xs, ys = (np.concatenate([curve[k] for curve in curves]) for k in (0, column))
        axes.set(ylabel=label, xlim=(left, right), ylim=_height(xs, ys, poles))
    title = text(rebuild(problem.integrand.tree))
    title = (title if len(title) <= 60 else title[:57] + "...") + (" from {} to {}".format(*limits) if limits else "")
    top.set_title(title, parse_math=False)
    bottom.set_xlabel(problem.variable, parse_math=False)
    return figure


def _numerical(expression: Any, variable: Any) -> Function:
    function = sympy.lambdify(variable, expression.evalf(17), "numpy", dummify=True)
    return lambda xs: function(np.asarray(xs, dtype=complex)) + np.zeros_like(xs, dtype=complex)


def _real(values: Any) -> Any:
    return np.where(abs(values.imag) <= 1e-9 * abs(values), values.real, np.nan)


def _zeros(function: Function) -> list[float]:
    """Real zeros, as the local minima of the modulus that fall towards 0 on a closer look."""
    xs = np.sinh(np.linspace(-20, 20, 40_000)) / 1000
    sizes, zeros = abs(function(xs)), []
    for k in np.flatnonzero((sizes[1:-1] < 0.9 * np.maximum(sizes[:-2], sizes[2:])) & (np.diff(sizes, 2) > 0)):
        if sizes[k + 1] <= min(sizes[k], sizes[k + 2]):
            near = xs[k : k + 3]
            for _ in range(12):
                near = np.linspace(near[0], near[-1], 21)
                best = int(np.nan_to_num(abs(function(near[1:-1]))).argmin())
                near = near[best : best + 3]
            if not abs(function(near[1])) > 0.01 * max(sizes[k], sizes[k + 2]):
                zeros.append(round(float(near[1]), 7))
    return zeros


def _is_pole(function: Function, point: float) -> bool:
    far, near = abs(function(point + np.array([1e-3, 1e-5]) * max(1, abs(point))))
    return bool(near > 1.2 * far)


def _window(points: list[float], ends: list[float]) -> tuple[float, float]:
    """All that is of note, with a margin; or a finite interval of integration."""
    is_finite = bool(ends) and bool(np.isfinite(ends).all()) and ends[0] != ends[1]
    points = ends if is_finite else points or [0]
    left, right = min(points), max(points)
    margin = (right - left) / 5 if is_finite else (right - left) * 0.75 or 4
    return left - margin, right + margin


def _primitive(antiderivative: Any, variable: Any, xs: Any, ys: Any, start: float) -> Any:
    """The antiderivative on a stretch without poles: the closed form at its middle, and quadrature from there.

    Without a closed form, it goes on from the value `start`.
    """
    middles = np.nan_to_num((ys[1:] + ys[:-1]) / 2)
    values = np.concatenate([[0], np.cumsum(middles * np.diff(xs))])
    if antiderivative.has(sympy.Integral):
        return np.where(np.isnan(ys), np.nan, values + start if start else values - values[len(xs) // 2])
    anchor = antiderivative.subs(variable, sympy.Rational(xs[len(xs) // 2])).evalf()
    level = complex(anchor).real if anchor.is_number and anchor.is_finite else 0
    return np.where(np.isnan(ys), np.nan, values - values[len(xs) // 2] + level)


def _height(xs: Any, ys: Any, poles: list[float]) -> tuple[float, float]:
    """A range that holds the curve, but for its run up a pole."""
    shown = np.isfinite(ys)
    away = shown & np.all([abs(xs - pole) > (xs[-1] - xs[0]) / 60 for pole in poles], axis=0)
    values = ys[away if away.any() else shown]
    low, high = min(values.min(), 0), max(values.max(), 0)
    margin = (high - low) / 12 or 1
    return low - margin, high + margin
