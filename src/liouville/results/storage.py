"""Format 2 of pickled results: `liouville._restore(2, data)`, where the data is Python's plain containers.

Text, numbers and None stand for themselves, and so do the caller's SymPy objects. A tuple or a dict has its items.
Anything else is a list: a kind's name, and its items or a dict of its fields. A field at its default is left out.

What has been released has to open for good. A kind may move to another module, or gain a field with a default. Renaming
a kind or a field, or any other change, needs a new version and a migration in `restore`; the stored samples in the
tests fail without one.
"""

from __future__ import annotations

import pickle
from dataclasses import fields, is_dataclass
from enum import Enum
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from ..expr.tree import Call, Product, Sum
from ..parse.problem import Problem, Range
from ..parse.source import Source
from ..steps.working import Field, Note, Passage, Working

FORMAT_VERSION = 2

T = TypeVar("T", bound=type)

# By name, the kinds that are stored as their items, and those that are stored as their fields.
SEQUENCE_CLASSES: dict[str, type] = {kind.__name__: kind for kind in (Sum, Product, Call, frozenset)}
RECORD_CLASSES: dict[str, type] = {
    kind.__name__: kind for kind in (Source, Range, Problem, Note, Field, Passage, Working)
}


def picklable(kind: T) -> T:
    """A class decorator, for an enumeration, a dataclass or a tuple that users may pickle."""
    is_record = is_dataclass(kind) or hasattr(kind, "_fields")
    (RECORD_CLASSES if is_record else SEQUENCE_CLASSES)[kind.__name__] = kind
    kind.__reduce_ex__ = _reduce_for_pickle  # type: ignore[assignment,method-assign]
    return kind


def restore(version: int, data: object) -> object:
    """The object that was stored. Pickles call this by its name in the package, which never changes."""
    if version != FORMAT_VERSION:
        raise pickle.UnpicklingError(
            f"this result is stored in format {version}, and needs a later release of liouville"
        )
    return _decode(data)


restore.__module__, restore.__qualname__ = "liouville", "_restore"


class InStoredFormat:
    """A wrapper that is pickled as its content in the stored format, so that no private class is named."""

    def __init__(self, content: object):
        self.content = content

    def __reduce__(self) -> tuple[object, ...]:
        return restore, (FORMAT_VERSION, _encode(self.content))


def _reduce_for_pickle(self: object, _protocol: int) -> tuple[object, ...]:
    return restore, (FORMAT_VERSION, _encode(self))


def _encode(value: Any) -> object:
    """The data for a value. It is kept shallow in Python's calls, since trees may be nested hundreds deep."""
    kind = type(value)
    if kind is tuple:
        return tuple(map(_encode, value))
    if kind is dict:
        return dict(zip(value, map(_encode, value.values())))
    if kind is Fraction:
        return ["Fraction", value.numerator, value.denominator]
    if kind is partial:  # a working that is yet to be noted
        return _encode(value())
    if RECORD_CLASSES.get(name := kind.__name__) is kind:
        is_tuple = isinstance(value, tuple)
        defaults = kind._field_defaults if is_tuple else {part.name: part.default for part in fields(value)}
        given = ((key, getattr(value, key)) for key in (kind._fields if is_tuple else defaults))
        return [name, {key: _encode(part) for key, part in given if key not in defaults or part != defaults[key]}]
    if SEQUENCE_CLASSES.get(name) is kind:
        items = [value.value] if isinstance(value, Enum) else sorted(value) if kind is frozenset else value
        return [name, *map(_encode, items)]
    return value


def _decode(data: Any) -> Any:
    if type(data) is tuple:
        return tuple(map(_decode, data))
    if type(data) is dict:
        return dict(zip(data, map(_decode, data.values())))
    if type(data) is not list:
        return data
    name, *items = map(_decode, data)
    if name in RECORD_CLASSES:
        return RECORD_CLASSES[name](**items[0])
    kind = Fraction if name == "Fraction" else SEQUENCE_CLASSES[name]
    return kind(items) if issubclass(kind, tuple | frozenset) and not hasattr(kind, "_fields") else kind(*items)
