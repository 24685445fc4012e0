"""Format 2 of pickled results: `liouville._restore(2, data)`, where the data is Python's plain containers.

Text, numbers and None stand for themselves, and so do the caller's SymPy objects. A tuple or a dict has its items.
Anything else is a list: a class's name, and its items or a dict of its fields. A field at its default is left out.

What has been released has to open for good. A class may move to another module, or gain a field with a default.
Renaming a class or a field, or any other change, needs a new version and a migration in `restore`; the stored samples
in the tests fail without one.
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

# By name, the classes that are stored as their items, and those that are stored as their fields.
SEQUENCE_CLASSES: dict[str, type] = {cls.__name__: cls for cls in (Sum, Product, Call, frozenset)}
RECORD_CLASSES: dict[str, type] = {cls.__name__: cls for cls in (Source, Range, Problem, Note, Field, Passage, Working)}


def picklable(cls: T) -> T:
    """Register a class, and make it pickle in the stored format: a decorator for an enum, a dataclass or a tuple."""
    is_record = is_dataclass(cls) or hasattr(cls, "_fields")
    (RECORD_CLASSES if is_record else SEQUENCE_CLASSES)[cls.__name__] = cls
    cls.__reduce_ex__ = _reduce_for_pickle  # type: ignore[assignment,method-assign]
    return cls


def restore(version: int, data: object) -> object:
    """Return the object that was stored as `data`. Raise UnpicklingError for any version but FORMAT_VERSION.

    Pickles call this as `liouville._restore`, a name that never changes.
    """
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
    """Tell `pickle` to store an object as a call of `restore` on its data. This is each class's `__reduce_ex__`."""
    return restore, (FORMAT_VERSION, _encode(self))


def _encode(value: Any) -> object:
    """Return a value as the plain containers of the stored format. A value of any other class stays as it is.

    A `partial` is replaced by its result. Each level takes few Python calls, as expressions may nest hundreds deep.
    """
    cls = type(value)
    if cls is tuple:
        return tuple(map(_encode, value))
    if cls is dict:
        return dict(zip(value, map(_encode, value.values())))
    if cls is Fraction:
        return ["Fraction", value.numerator, value.denominator]
    if cls is partial:  # a working that is yet to be recorded
        return _encode(value())
    name = cls.__name__
    if RECORD_CLASSES.get(name) is cls:
        is_tuple = isinstance(value, tuple)
        defaults = cls._field_defaults if is_tuple else {field.name: field.default for field in fields(value)}
        members = ((key, getattr(value, key)) for key in (cls._fields if is_tuple else defaults))
        return [name, {key: _encode(item) for key, item in members if key not in defaults or item != defaults[key]}]
    if SEQUENCE_CLASSES.get(name) is cls:
        if isinstance(value, Enum):
            return [name, _encode(value.value)]
        return [name, *map(_encode, sorted(value) if cls is frozenset else value)]
    return value


def _decode(data: Any) -> Any:
    """Return the value that plain containers of the stored format stand for: the inverse of `_encode`."""
    if type(data) is tuple:
        return tuple(map(_decode, data))
    if type(data) is dict:
        return dict(zip(data, map(_decode, data.values())))
    if type(data) is not list:
        return data
    name, *items = map(_decode, data)
    if name in RECORD_CLASSES:
        return RECORD_CLASSES[name](**items[0])
    cls = Fraction if name == "Fraction" else SEQUENCE_CLASSES[name]
    takes_iterable = issubclass(cls, tuple | frozenset) and not hasattr(cls, "_fields")
    return cls(items) if takes_iterable else cls(*items)
