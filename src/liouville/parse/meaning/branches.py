"""Notation that has two meanings where its argument is negative: the sign of an odd root, and arccot."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

from flint import acb, arb

from ...expr.binding import free
from ...expr.tree import INFINITY, Expr
from ...numeric.balls import ball
from ...numeric.precision import precision
from ...numeric.sample import Sample
from ..problem import Problem, Range
from .ambiguities import without_steps_or_one
from .real_functions import is_evidently_nonnegative

MAX_PARAMETER_DRAWS = 100  # how often values of the parameters are drawn
MAX_PARAMETER_SAMPLES = 4  # how many of those that the assumptions allow are used
MAX_BOXES = 500  # for all arguments together, at each sample
MIN_RADIUS = 2**-50  # doubles halve exactly down to this

# For each range, outermost first, an interval in [0, 1] by its middle and radius. 0 and 1 stand for the limits.
UnitBox = tuple[tuple[float, float], ...]


def check_negative_arguments(problem: Problem) -> None:
    """Refuse such notation if its argument is a negative number, or is found to be negative between the limits."""
    doubts = [
        doubt for source in problem.sources for doubt in source.if_negative if not is_evidently_nonnegative(doubt[0])
    ]
    for argument, error in doubts:
        if _takes_negative_value(without_steps_or_one(argument), problem, max(MAX_BOXES // len(doubts), 1)):
            raise error


@precision()
def _takes_negative_value(argument: Expr, problem: Problem, max_boxes: int) -> bool:
    if not free(argument):
        return _is_negative(ball(argument, {}))
    ranges = problem.ranges[::-1]
    samples = islice(_parameter_samples(problem), MAX_PARAMETER_SAMPLES) if ranges else ()
    return any(_bisect_for_negative(argument, ranges, parameters, max_boxes) for parameters in samples)


def _parameter_samples(problem: Problem) -> Iterator[Sample]:
    """Values of the parameters that the assumptions allow. They are positive if they may be, as ∛(ax) means a to be."""
    names = sorted(set(problem.answer_arguments).union(*(free(source.tree) for source in problem.assumptions)))
    chance, is_any_allowed = Random(0), False
    for is_positive in (True, False):
        for _ in range(0 if is_any_allowed else MAX_PARAMETER_DRAWS if names else 1):
            drawn = {name: problem.random_value(name, chance) for name in names}
            point = {
                name: acb(abs(v) if is_positive and 1 in problem.possible_signs(name) else v)
                for name, v in drawn.items()
            }
            if problem.assumptions_hold_at(point):
                is_any_allowed = True
                yield point


def _bisect_for_negative(argument: Expr, ranges: Sequence[Range], parameters: Sample, max_boxes: int) -> bool:
    """Look for a negative value by bisection, which leaves out each box on which a ball shows that there is none."""
    boxes: deque[UnitBox] = deque([((0.5, 0.5),) * len(ranges)])
    for _ in range(max_boxes):
        if not boxes:
            break
        box = boxes.popleft()
        if _is_negative(
            ball(argument, _symbol_values_in_box(tuple((middle, 0) for middle, _ in box), ranges, parameters))
        ):
            return True
        is_clear = ball(argument, _symbol_values_in_box(box, ranges, parameters)).real >= 0
        if not is_clear and box[-1][1] > MIN_RADIUS:
            boxes += _bisect_box(box)
    return False


def _bisect_box(box: UnitBox) -> list[UnitBox]:
    """The box cut across its widest side."""
    k = max(range(len(box)), key=lambda index: box[index][1])
    middle, radius = box[k]
    return [(*box[:k], (middle + side * radius / 2, radius / 2), *box[k + 1 :]) for side in (-1, 1)]


def _symbol_values_in_box(box: UnitBox, ranges: Sequence[Range], parameters: Sample) -> Sample:
    """The values of all symbols in a box. The arctangents of the limits are divided, since those may be infinite."""
    point = {**parameters, str(INFINITY): acb(10**18)}
    for share, (variable, *limits) in zip(box, ranges):
        lower, upper = (ball(without_steps_or_one(end.tree), point).atan() for end in limits)
        point[variable] = (lower + (upper - lower) * arb(*share)).tan()
    return point


def _is_negative(value: acb) -> bool:
    return bool(value.imag == 0 and value.real < 0)
