"""The exception that users are meant to catch, the warning that they are asked to report, and giving up."""

from __future__ import annotations

CONTEXT_CHARACTERS = 60


class InputError(ValueError):
    """Input that is malformed, outside of what is integrated, or past a stated limit.

    Where the place is known, the message ends with the text and a line of carets under `text[start:end]`.
    """

    def __init__(self, message: str, text: str | None = None, start: int = 0, end: int = 0):
        if text is not None:
            first, last = (
                max(start - CONTEXT_CHARACTERS, 0),
                min(max(end, start + 1), start + CONTEXT_CHARACTERS) + CONTEXT_CHARACTERS,
            )
            before = "..." * (first > 0) + text[first:start]
            shown = before + text[start:last] + "..." * (last < len(text))
            shown = "".join(character if character.isprintable() else " " for character in shown)
            message += (
                f"\n  {shown.rstrip()}\n  {' ' * len(before)}{'^' * min(max(end - start, 1), CONTEXT_CHARACTERS)}"
            )
        super().__init__(message)


class FallbackWarning(UserWarning):
    """A short form failed its check, and gave way to a longer one. That is a fault in the library."""


class Undecided(Exception):
    """Something that the outcome rests on could not be certified. `kind` is that of the reason which says so.

    It never reaches the caller: it becomes the status `undecided`, or an InputError.
    """

    def __init__(self, cause: str, kind: str = "branch"):
        super().__init__(cause)
        self.kind = kind


class UnsupportedIntegrand(InputError):
    """The integrand has a meaning, but holds a function of the variable that no model takes."""


class NoValue(Undecided):
    """An expression is proved to have no value, as where it divides by 0. A failure to compute one is not that."""
