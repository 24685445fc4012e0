"""Functions, roots, fractions and bars, as they are written by hand, in LaTeX and for other systems."""

from __future__ import annotations

import re
from fractions import Fraction

from ...expr.functions import QUOTIENTS, TRANSCENDENTAL_FUNCTIONS
from ...expr.tree import HALF, NUMBERS, Expr, Number, Product, Sum, divide, negate, number
from ..meaning import real_functions
from ..meaning.step_functions import step
from ..vocabulary import (
    BINARY,
    FUNCTIONS,
    INTEGRAL_SIGNS,
    INTEGRALS,
    LOGARITHM,
    SHORT_FUNCTIONS,
    is_function,
    is_letter,
    stem,
)
from .parser import CLOSING, DIGITS, ENDS_TERM, LETTERS, POWERS, inside
from .step_notation import StepParser


class NotationParser(StepParser):
    def notation(self) -> Expr | None:
        start, word = self.at, self.words[self.at]
        if word == "sqrt" and self.words[start + 1] == "(":
            self.at += 1
            self.depth -= 1
            radicand = self.bracketed()
            self.depth += 1
            return self.raised(radicand, HALF, start)
        if operation := FUNCTIONS.get(word.lower()) or self.rare_function():
            return self.function(operation)
        if word == r"\frac":
            return self.fraction()
        if word in (r"\sqrt", r"\root"):
            return self.radical()
        if word in ("|", r"\lvert"):
            self.at, in_bars, self.in_bars = start + 1, self.in_bars, word == "|"
            between = self.sum()
            self.close(start, "|" if word == "|" else r"\rvert")
            self.in_bars = in_bars
            return self.operate("abs", [between], start)
        if word in INTEGRAL_SIGNS or word.lower() in INTEGRALS:
            raise self.error("an integral is read only around the whole input, as ∫ ... dx or integrate(..., x)")
        return self.step_function()

    def rare_function(self) -> str | None:
        """Names that are functions only before an argument: tg, log_2, SymPy's S(1), and the gamma function."""
        word, *rest = self.words[self.at : self.at + 4]
        short = "log" if word[:4] == "log_" and LOGARITHM.fullmatch(word) else SHORT_FUNCTIONS.get(word.lstrip("\\"))
        if short:
            return short if self.has_argument() else None
        if rest[:1] not in (["("], ["["]):
            return None
        if LOGARITHM.fullmatch(word):
            return "log"
        if word == "S" and rest[1][0] in DIGITS and rest[2] == ")":
            return "identity"
        is_gamma = word in ("Gamma", "GAMMA") or self.typed.quote(self.at, self.at + 2) == "gamma("
        return "gamma" if is_gamma else None

    def has_argument(self) -> bool:
        """Whether an operand follows the current word, or its power. In Mathematica that would be a factor."""
        words, at = self.words, self.at + 1
        if words[at] in POWERS:
            at = min(inside(words, at + 1)[1] + 1 if words[at + 1] in CLOSING else at + 2, len(words) - 1)
        is_operand = words[at] in CLOSING or words[at][0].isalnum() or words[at][0] == "\\"
        return is_operand and words[at] not in ENDS_TERM and not self.typed.is_mathematica

    def function(self, operation: str) -> Expr:
        """Read the function whose name is the current word, with its arguments."""
        start, words = self.at, self.words
        self.at += 1
        exponent = None
        if words[self.at] in POWERS and operation in TRANSCENDENTAL_FUNCTIONS:
            self.at += 1
            if (exponent := negate(self.script()) if self.accept("-") else self.script()) == -1:
                inverse = f"a{operation}(...)" if f"a{operation}" in FUNCTIONS else "the inverse function"
                raise self.ambiguous(inverse, f"1/{operation}(...)", start)
        base = self.maple_base(start)
        if words[self.at] in CLOSING:
            opening, in_bars, self.in_bars = self.at, self.in_bars, False
            self.at += 1
            arguments = [self.sum()]
            if operation in BINARY:
                if not self.accept(","):
                    raise self.typed.error(f"{words[start]} takes two arguments", start)
                arguments.append(self.sum())
            elif words[start].lower() == "log" and base is None and self.accept(","):
                arguments.append(self.sum())
            self.close(opening, CLOSING[words[opening]])
            self.in_bars = in_bars
            if operation == "log" and arguments[1:]:
                base = self.take_base(arguments, start, opening)
        elif operation in BINARY or self.ends_term() or words[self.at] in ("*", "/", *POWERS):
            raise self.error(f"{words[start]} is a function, and needs its argument in brackets", start)
        else:
            arguments = [self.bare_argument(start, is_angle=operation in QUOTIENTS)]
        node = self.operate(operation, arguments, start)
        if digits := LOGARITHM.fullmatch(words[start]):
            base = int(digits[1].lstrip("_"))
        if base is not None:
            node = self.quotient(node, self.applied("log", base, start), start)
        return node if exponent is None else self.raised(node, exponent, start, self.at - start)

    def maple_base(self, start: int) -> Expr | None:
        """Read the b of log[b](u), if the function whose name is at `start` has that form."""
        words, quote, opening = self.words, self.typed.quote, self.at
        if words[start] != "log" or words[opening] != "[":
            return None
        after = inside(words, opening)[1] + 1
        if words[after : after + 1] != ["("]:
            return None
        base, end = self.bracketed(), inside(words, after)[1] + 1
        if not set(words[after:end]).isdisjoint(word for word in words[opening:after] if word[0] in LETTERS):
            b, u, self.at = quote(opening + 1, after - 1), quote(after, end), min(end, len(words) - 1)
            raise self.ambiguous(f"log({u}, {b}), as in Maple,", f"log({b})*{u}", start)
        return base

    def take_base(self, arguments: list[Expr], start: int, opening: int) -> Expr:
        """Take the base out of the two arguments of SymPy's log(u, b) or of Mathematica's Log[b, u]."""
        spelling = self.words[start] + self.words[opening]
        if spelling not in ("log(", "Log["):
            raise self.error("the base could be either argument: write log(u, b) or Log[b, u] for the base b", start)
        return arguments.pop(1 if spelling == "log(" else 0)

    def operate(self, operation: str, arguments: list[Expr], start: int) -> Expr:
        """The tree for an operation of `vocabulary.FUNCTIONS`, whose words began at `start`."""
        u, last = arguments[0], arguments[-1]
        if operation == "acot" and self.words[start].startswith("arc"):
            return self.arccot(u, start)
        if operation in TRANSCENDENTAL_FUNCTIONS:
            return self.applied(operation, u, start)
        if operation == "identity":
            return u
        if operation == "rational":
            return self.quotient(u, last, start)
        if operation == "pow":
            return self.raised(u, last, start, self.at - start + self.repeated)
        if operation in ("sqrt", "cbrt", "root"):
            return self.root(u, {"sqrt": 2, "cbrt": 3}.get(operation, last), start)
        self.hold(u, start)
        if operation in ("abs", "sign"):
            return self.located(step("Abs" if operation == "abs" else "sign", u), start)
        if not real_functions.is_real(u):
            raise self.error(real_functions.NOT_REAL, start)
        self.repeated += 2 * (self.at - start + self.repeated)
        index = 3 if operation == "cuberoot" else last
        principal = self.raised(u, self.reciprocal(index, start), start)
        if not isinstance(index, int) or index % 2 == 0 or real_functions.is_nonnegative(u):
            return principal
        return self.located(real_functions.odd_root(u, index), start)

    def arccot(self, u: Expr, start: int) -> Expr:
        """Maple's, like that of many books, has values between 0 and π. SymPy's acot(u) is atan(1/u)."""
        if re.match(r"\s*[Ii]nt\s*\(", self.typed.text):  # MATLAB has int too, but no arccot
            return self.located(Sum((divide("pi", 2), Product(-1, ((self.applied("atan", u, start), 1),)))), start)
        readings = "pi/2 - atan(u), which is positive there, or acot(u), which is negative"
        self.doubt_negative(u, f"where u is negative, arccot(u) could be {readings}", start)
        return self.applied("acot", u, start)

    def root(self, radicand: Expr, index: Expr, start: int) -> Expr:
        """The principal root, for a root sign, cbrt or root."""
        exponent = self.reciprocal(index, start)
        if (n := exponent.denominator) % 2 and n > 1:
            readings = f"the real root surd(u, {n}) or the principal root u^(1/{n}), which is not real"
            self.doubt_negative(radicand, f"where its radicand u is negative, this could be {readings}", start)
        return self.raised(radicand, exponent, start)

    def reciprocal(self, index: Expr, start: int) -> Number:
        """The exponent for a root's index."""
        if type(index) is not int or index < 1:
            raise self.error("the index of a root must be a positive whole number", start)
        return number(Fraction(1, index))

    def doubt_negative(self, argument: Expr, readings: str, start: int) -> None:
        """Note that what was read since `start` is to be refused if this argument turns out to be negative."""
        self.if_negative.append((argument, self.error(f"{readings}: write the one that you mean", start)))

    def script(self) -> Expr:
        """One group, digit or name, as LaTeX takes for an argument."""
        word = self.words[self.at]
        if self.typed.is_latex and word[0] in DIGITS and len(word) > 1:
            raise self.error("LaTeX takes only the first digit here: put the number in braces")
        return self.name() if word[0] in LETTERS and word.lower() not in FUNCTIONS else self.atom()

    def fraction(self) -> Expr:
        start = self.at
        self.at += 1
        top, bottom = self.script(), self.script()
        return self.quotient(top, bottom, start)

    def radical(self) -> Expr:
        """LaTeX's root, or the sign √, whose bar does not survive in text."""
        start, words, quote = self.at, self.words, self.typed.quote
        self.at += 1
        is_latex = words[start] == r"\sqrt"
        index = self.bracketed() if words[self.at] == ("[" if is_latex else "{") else 2
        if is_latex:
            return self.root(self.script(), index, start)
        first = self.at
        radicand = self.bracketed() if words[first] in CLOSING else self.bare_argument(start, first)
        # With an odd power, the two readings agree wherever they are real.
        if words[self.at] in POWERS and not isinstance(radicand, NUMBERS):
            end, sign = self.at, quote(start, first)
            if not isinstance(exponent := self.exponent(start), int) or exponent % 2 == 0:
                u, k = quote(first, end), quote(end, self.at)
                raise self.ambiguous(f"{sign}({u}{k})", f"({sign}{u}){k}", start)
            return self.raised(self.root(radicand, index, start), exponent, start, end - start + self.repeated)
        return self.root(radicand, index, start)

    def bare_argument(self, start: int, after_sign: int = 0, is_angle: bool = False) -> Expr:
        """An argument without brackets, if it is clear where it ends. After √, a space ends it."""
        words, quote, first = self.words, self.typed.quote, self.at
        argument = self.atom() if words[first][0] in DIGITS else self.script()
        factors = [(argument, 1)]
        while is_angle and self.continues_angle():
            factors.append((self.name(), 1))
        argument = Product(1, tuple(factors)) if factors[1:] else argument
        end, word = self.at, words[self.at]
        if after_sign:
            is_clear = word in POWERS or word == "/" or not self.typed.is_glued(end)
        else:
            is_growth = (
                word in ("e", "E", "ExponentialE") and words[end + 1] in POWERS and not isinstance(argument, NUMBERS)
            )
            is_clear = is_growth or is_function(words[end + (word == "/")])
        if is_clear or self.ends_term() or word in ("*", r"\root", r"\sqrt"):
            return argument
        self.at += word in POWERS or word == "/"
        self.signed()
        f, u, rest = quote(start, first), quote(first, end), quote(end, self.at)
        sign = "" if word in POWERS or word == "/" else "*"
        raise self.ambiguous(f"{f}({u}){sign}{rest}", f"{f}({u}{sign}{rest})", start)

    def continues_angle(self) -> bool:
        """Whether the current word is a factor of an angle, as in sin 2x, cos nx and sin ωt; but not in cos θ x."""
        at, before, word = self.at, self.words[self.at - 1], self.words[self.at]
        if (
            not (word[0] in LETTERS and is_letter(word) and self.typed.is_in_one_cell(at))
            or self.words[at + 1] in POWERS
        ):
            return False
        return before[0] in DIGITS or stem(before) in ("pi", "omega") or (before in LETTERS and self.typed.is_glued(at))
