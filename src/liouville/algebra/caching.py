"""Lazy values, lazy imports and light dataclasses, for the whole library.

The standard library's tools cost more than most of these values do.
"""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import Any, Generic, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: type[T]) -> type[T]:
    """Make a class a dataclass that only the type checker keeps frozen, and whose instances compare by identity.

    A dataclass that is frozen at run time is several times slower to define and to make.
    """
    return dataclass(cls, eq=False, repr=False)


class cached(Generic[T]):
    """A property that is computed once. Two threads may both compute it, so it has to be a pure function."""

    def __init__(self, compute: Callable[[Any], T]):
        self.compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self.compute.__name__] = self.compute(instance)
        return value


def lazy(compute: Callable[[], T]) -> Callable[[], T]:
    """Return a function that calls `compute` when it is first called, and returns that same value from then on."""
    cache: list[T] = []

    def value() -> T:
        """Return the value of `compute`, computing it only the first time."""
        if not cache:
            cache.append(compute())
        return cache[0]

    return value


def lazy_submodules(package: str, modules: Container[str]) -> Callable[[str], ModuleType]:
    """Return a `__getattr__` for a package that imports each of `modules` on first use. Most calls need few."""

    def load(name: str) -> ModuleType:
        """Import and return the package's submodule of this name. Raises AttributeError for any other name."""
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return import_module(f"{package}.{name}")

    return load
