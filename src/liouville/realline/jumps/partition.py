"""The finder of jumps: a partition of a chart at all points where a formula may jump or change its branch.

A formula can jump only where one of its guards is 0 or crosses a branch cut, and the `RealLine` finds those points
exactly. The line's region says for which parameters: all of a case, or else SignNeeded is raised; or just a sample.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from ...constants.guards import Guard
from ...errors import Undecided
from ...expr.binding import free
from ...expr.printer import text
from ...expr.tree import Call, Expr
from ..singular_points import Interval, RealLine
from .charts import Chart
from .real_forms import root_of_square


@dataclass(frozen=True)
class Partition:
    """Open `intervals` of a chart's variable, from left to right, inside which none of the `guards` fails.

    The variable has the name of the `line`'s. With `has_conjugates`, the intervals also end at the other real roots of
    the guards' polynomials, at which a guard may fail for parameters outside the line's region.
    """

    chart: Chart
    line: RealLine
    intervals: list[Interval]
    guards: frozenset[Guard] = frozenset()
    has_conjugates: bool = False

    def split_at_jumps(self, formula: Expr) -> Partition:
        """Return the finer partition on whose intervals a formula in x is continuous. Raises Undecided."""
        partition = self
        for node in dict.fromkeys(self.chart.critical_subexpressions(formula)):
            partition = partition._split_at(node)
        return partition

    def split_where_possible(self, formulas: list[Expr]) -> tuple[Partition, list[Expr]]:
        """Split at those points of some formulas that can be found here. Return too the formulas that have others.

        Guards that are not algebraic are left to the chart of x itself.
        """
        partition, unsolved = self, []
        for formula in formulas:
            for node in self.chart.critical_subexpressions(formula):
                if not self.chart.is_identity and self.chart.guards(node) is None:
                    unsolved.append(formula)
                    continue
                try:
                    partition = partition._split_at(node)
                except (Undecided, ZeroDivisionError):
                    unsolved.append(formula)
        return partition, list(dict.fromkeys(unsolved))

    def _split_at(self, node: Expr) -> Partition:
        """Return the finer partition for one of a formula's `critical_subexpressions`, once the inner ones are done."""
        guards = [guard for guard in self._guards_of(node) if guard not in self.guards]
        if not guards:
            return self
        intervals = self.line.split_intervals(guards, self.intervals, self.has_conjugates)
        return replace(self, intervals=intervals, guards=self.guards.union(guards))

    def where(self, is_wanted: Callable[[Interval], bool]) -> Partition:
        """Return the partition with only some of its intervals."""
        return replace(self, intervals=list(filter(is_wanted, self.intervals)))

    def neighbours(self) -> Iterator[tuple[Interval, Interval]]:
        """Yield the pairs of intervals that meet. In a periodic chart, the last meets the first where t is infinite."""
        yield from ((left, right) for left, right in pairwise(self.intervals) if left[1] == right[0])
        if self.chart.is_periodic and self.intervals:
            first, last = self.intervals[0], self.intervals[-1]
            if (first[0], last[1]) == self.chart.ends:
                yield last, first

    def _guards_of(self, node: Expr) -> list[Guard]:
        """Return the guards, in the chart's variable, of one of a formula's `critical_subexpressions`.

        The zeros of a real u are not needed for log(u²), which has the same series on both sides of each.
        """
        chart, line = self.chart, self.line
        if (guards := chart.guards(node)) is not None:
            return guards
        u = root_of_square(*node.arguments) if isinstance(node, Call) and node.name == "log" else None
        if u is not None and all(line.ball(chart.to_t(u), line.probe(*ends)).imag.is_zero() for ends in self.intervals):
            return []
        if not (chart.has_many_periods and chart.has_outer_x(node)):
            return line.guards(chart.to_t(node))
        guards = line.guards(chart.with_names(node))
        if any(chart.x in free(guard.conjugates[0]) for guard in guards):
            raise Undecided(f"the jumps of {text(node)} differ from one period to the next")
        return guards
