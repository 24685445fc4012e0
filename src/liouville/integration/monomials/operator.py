"""Complete reduction: for h in a differential field, write f = (g′ + h·g) + r, with r as small as it can be.

The remainder r is linear in f over the constants, and is 0 whenever f is g′ + h·g for some g. So it decides Risch's
differential equation, and with h = 0 whether f is a derivative. If h is H′/H, the equation says f·H = (g·H)′ + r·H.
The method is that of Chen, Du, Gao, Huang, Li and Li (2026): each level of the tower reduces to the level below.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NamedTuple

from ...algebra.element import Element

if TYPE_CHECKING:
    from .reducer import Reducer


class Reduced(NamedTuple):
    """The g and the r of f = (g′ + h·g) + r."""

    exact: Element
    remainder: Element


class RischOperator(ABC):
    """The map g -> g′ + h·g on one level of a tower: the field without the `depth` outermost functions."""

    def __init__(self, reducer: Reducer, depth: int, h: Element):
        self.reducer, self.depth, self.h = reducer, depth, h
        self.tower = h.tower

    @property
    def name(self) -> str:
        """The name of the outermost function of this level."""
        return self.tower.names[self.depth]

    def below(self, h: Element) -> RischOperator:
        """Return the operator g -> g′ + h·g on the next level down."""
        return self.reducer.operator(self.depth + 1, h)

    @abstractmethod
    def reduce(self, f: Element) -> Reduced:
        """Return g and r with f = (g′ + h·g) + r."""

    @abstractmethod
    def kernel(self) -> list[Element]:
        """Return a basis over K of the solutions of g′ + h·g = 0. It has several only if K lacks some constants."""
