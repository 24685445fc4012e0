"""Values that are computed, and modules that are loaded, at most once and only when they are needed; and records.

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
def record(kind: type[T]) -> type[T]:
    """A dataclass that the type checker keeps frozen, and that equals only itself.

    One that freezes itself is several times slower to define and to make.
    """
    return dataclass(kind, eq=False, repr=False)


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
    """A call that is put off until its value is needed."""
    found: list[T] = []

    def value() -> T:
        if not found:
            found.append(compute())
        return found[0]

    return value


def lazy_submodules(package: str, modules: Container[str]) -> Callable[[str], ModuleType]:
    """A package's `__getattr__`, which loads each of these modules when it is first named. Most calls need few."""

    def load(name: str) -> ModuleType:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return import_module(f"{package}.{name}")

    return load
