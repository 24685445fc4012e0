"""The library's exceptions and its warning. Users catch `InputError`; `Undecided` is for giving up internally."""

from __future__ import annotations

CONTEXT_CHARACTERS = 60  # how much of the input a message quotes on each side of the error


class InputError(ValueError):
    """Input that is malformed, outside of what is integrated, or past a stated limit.

    Where the place is known, the message ends with the text and a line of carets under `text[start:end]`.
    """

    def __init__(self, message: str, text: str | None = None, start: int = 0, end: int = 0):
        if text is not None:
            width = min(max(end - start, 1), CONTEXT_CHARACTERS)
            first, last = max(start - CONTEXT_CHARACTERS, 0), start + width + CONTEXT_CHARACTERS
            before = ("..." if first > 0 else "") + text[first:start]
            excerpt = before + text[start:last] + ("..." if last < len(text) else "")
            excerpt = "".join(character if character.isprintable() else " " for character in excerpt)
            message += f"\n  {excerpt.rstrip()}\n  {' ' * len(before)}{'^' * width}"
        super().__init__(message)


class FallbackWarning(UserWarning):
    """A short answer failed its check, and a longer one was given instead. That is a fault in the library."""


class Undecided(Exception):
    """A fact that the outcome rests on could not be certified. `kind` becomes the kind of the result's `Reason`.

    It never reaches the caller: it becomes the status `undecided`, or an InputError.
    """

    def __init__(self, cause: str, kind: str = "branch"):
        super().__init__(cause)
        self.kind = kind


class UnsupportedIntegrand(InputError):
    """The integrand has a meaning, but holds a function of the variable that is not elementary, or is past a limit."""


class NoValue(Undecided):
    """An expression is proved to have no value, as where it divides by 0; not merely a failure to compute it."""
