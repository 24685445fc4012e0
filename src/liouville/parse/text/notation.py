"""Functions, roots, fractions and bars, as they are written by hand, in LaTeX and for other systems."""

from __future__ import annotations

import re
from fractions import Fraction

from ...expr.functions import TRANSCENDENTAL_FUNCTIONS, TRIG_QUOTIENTS
from ...expr.tree import HALF, NUMBER_TYPES, Expr, Number, Product, Sum, as_number, divide, negate
from ..meaning import real_functions
from ..meaning.step_functions import step_call
from ..vocabulary import (
    BINARY_OPERATIONS,
    FUNCTION_SPELLINGS,
    INTEGRAL_SIGNS,
    INTEGRAL_WORDS,
    LOG_WITH_BASE,
    SHORT_FUNCTION_SPELLINGS,
    is_function_name,
    is_letter_name,
    without_index,
)
from .parser import BRACKETS, DIGITS, ENDS_TERM, LETTERS, POWER_OPERATORS, find_commas_and_close
from .step_notation import StepFunctionParser


class NotationParser(StepFunctionParser):
    def parse_notation(self) -> Expr | None:
        start, word = self.position, self.tokens[self.position]
        if word == "sqrt" and self.tokens[start + 1] == "(":
            self.position += 1
            self.depth -= 1
            radicand = self.parse_bracketed()
            self.depth += 1
            return self.build_power(radicand, HALF, start)
        if operation := FUNCTION_SPELLINGS.get(word.lower()) or self.peek_contextual_function():
            return self.parse_function_call(operation)
        if word == r"\frac":
            return self.parse_fraction()
        if word in (r"\sqrt", r"\root"):
            return self.parse_radical()
        if word in ("|", r"\lvert"):
            self.position, in_bars, self.in_bars = start + 1, self.in_bars, word == "|"
            between = self.parse_sum()
            self.expect_closing(start, "|" if word == "|" else r"\rvert")
            self.in_bars = in_bars
            return self.build_operation("abs", [between], start)
        if word in INTEGRAL_SIGNS or word.lower() in INTEGRAL_WORDS:
            raise self.error("an integral is read only around the whole input, as ∫ ... dx or integrate(..., x)")
        return self.parse_step_function()

    def peek_contextual_function(self) -> str | None:
        """Names that are functions only before an argument: tg, log_2, SymPy's S(1), and the gamma function."""
        word, *rest = self.tokens[self.position : self.position + 4]
        short = (
            "log"
            if word[:4] == "log_" and LOG_WITH_BASE.fullmatch(word)
            else SHORT_FUNCTION_SPELLINGS.get(word.lstrip("\\"))
        )
        if short:
            return short if self.is_followed_by_operand() else None
        if rest[:1] not in (["("], ["["]):
            return None
        if LOG_WITH_BASE.fullmatch(word):
            return "log"
        if word == "S" and rest[1][0] in DIGITS and rest[2] == ")":
            return "identity"
        is_gamma = word in ("Gamma", "GAMMA") or self.stream.excerpt(self.position, self.position + 2) == "gamma("
        return "gamma" if is_gamma else None

    def is_followed_by_operand(self) -> bool:
        """Whether an operand follows the current word, or its power. In Mathematica that would be a factor."""
        words, at = self.tokens, self.position + 1
        if words[at] in POWER_OPERATORS:
            at = min(
                find_commas_and_close(words, at + 1)[1] + 1 if words[at + 1] in BRACKETS else at + 2, len(words) - 1
            )
        is_operand = words[at] in BRACKETS or words[at][0].isalnum() or words[at][0] == "\\"
        return is_operand and words[at] not in ENDS_TERM and not self.stream.is_mathematica

    def parse_function_call(self, operation: str) -> Expr:
        """Read the function whose name is the current word, with its arguments."""
        start, words = self.position, self.tokens
        self.position += 1
        exponent = None
        if words[self.position] in POWER_OPERATORS and operation in TRANSCENDENTAL_FUNCTIONS:
            self.position += 1
            if (
                exponent := negate(self.parse_latex_argument()) if self.accept("-") else self.parse_latex_argument()
            ) == -1:
                inverse = f"a{operation}(...)" if f"a{operation}" in FUNCTION_SPELLINGS else "the inverse function"
                raise self.ambiguity_error(inverse, f"1/{operation}(...)", start)
        base = self.parse_maple_log_base(start)
        if words[self.position] in BRACKETS:
            opening, in_bars, self.in_bars = self.position, self.in_bars, False
            self.position += 1
            arguments = [self.parse_sum()]
            if operation in BINARY_OPERATIONS:
                if not self.accept(","):
                    raise self.stream.error(f"{words[start]} takes two arguments", start)
                arguments.append(self.parse_sum())
            elif words[start].lower() == "log" and base is None and self.accept(","):
                arguments.append(self.parse_sum())
            self.expect_closing(opening, BRACKETS[words[opening]])
            self.in_bars = in_bars
            if operation == "log" and arguments[1:]:
                base = self.pop_log_base(arguments, start, opening)
        elif (
            operation in BINARY_OPERATIONS
            or self.is_at_term_end()
            or words[self.position] in ("*", "/", *POWER_OPERATORS)
        ):
            raise self.error(f"{words[start]} is a function, and needs its argument in brackets", start)
        else:
            arguments = [self.parse_unbracketed_argument(start, is_angle=operation in TRIG_QUOTIENTS)]
        node = self.build_operation(operation, arguments, start)
        if digits := LOG_WITH_BASE.fullmatch(words[start]):
            base = int(digits[1].lstrip("_"))
        if base is not None:
            node = self.build_quotient(node, self.build_call("log", base, start), start)
        return node if exponent is None else self.build_power(node, exponent, start, self.position - start)

    def parse_maple_log_base(self, start: int) -> Expr | None:
        """Read the b of log[b](u), if the function whose name is at `start` has that form."""
        words, quote, opening = self.tokens, self.stream.excerpt, self.position
        if words[start] != "log" or words[opening] != "[":
            return None
        after = find_commas_and_close(words, opening)[1] + 1
        if words[after : after + 1] != ["("]:
            return None
        base, end = self.parse_bracketed(), find_commas_and_close(words, after)[1] + 1
        if not set(words[after:end]).isdisjoint(word for word in words[opening:after] if word[0] in LETTERS):
            b, u, self.position = quote(opening + 1, after - 1), quote(after, end), min(end, len(words) - 1)
            raise self.ambiguity_error(f"log({u}, {b}), as in Maple,", f"log({b})*{u}", start)
        return base

    def pop_log_base(self, arguments: list[Expr], start: int, opening: int) -> Expr:
        """Take the base out of the two arguments of SymPy's log(u, b) or of Mathematica's Log[b, u]."""
        spelling = self.tokens[start] + self.tokens[opening]
        if spelling not in ("log(", "Log["):
            raise self.error("the base could be either argument: write log(u, b) or Log[b, u] for the base b", start)
        return arguments.pop(1 if spelling == "log(" else 0)

    def build_operation(self, operation: str, arguments: list[Expr], start: int) -> Expr:
        """The tree for an operation of `vocabulary.FUNCTIONS`, whose words began at `start`."""
        u, last = arguments[0], arguments[-1]
        if operation == "acot" and self.tokens[start].startswith("arc"):
            return self.build_arccot(u, start)
        if operation in TRANSCENDENTAL_FUNCTIONS:
            return self.build_call(operation, u, start)
        if operation == "identity":
            return u
        if operation == "rational":
            return self.build_quotient(u, last, start)
        if operation == "pow":
            return self.build_power(u, last, start, self.position - start + self.implied_tokens)
        if operation in ("sqrt", "cbrt", "root"):
            return self.build_root(u, {"sqrt": 2, "cbrt": 3}.get(operation, last), start)
        self.record_real_argument(u, start)
        if operation in ("abs", "sign"):
            return self.record_span(step_call("Abs" if operation == "abs" else "sign", u), start)
        if not real_functions.is_evidently_real(u):
            raise self.error(real_functions.NOT_REAL, start)
        self.implied_tokens += 2 * (self.position - start + self.implied_tokens)
        index = 3 if operation == "cuberoot" else last
        principal = self.build_power(u, self.root_exponent(index, start), start)
        if not isinstance(index, int) or index % 2 == 0 or real_functions.is_evidently_nonnegative(u):
            return principal
        return self.record_span(real_functions.real_odd_root(u, index), start)

    def build_arccot(self, u: Expr, start: int) -> Expr:
        """Maple's, like that of many books, has values between 0 and π. SymPy's acot(u) is atan(1/u)."""
        if re.match(r"\s*[Ii]nt\s*\(", self.stream.text):  # MATLAB has int too, but no arccot
            return self.record_span(
                Sum((divide("pi", 2), Product(-1, ((self.build_call("atan", u, start), 1),)))), start
            )
        readings = "pi/2 - atan(u), which is positive there, or acot(u), which is negative"
        self.refuse_later_if_negative(u, f"where u is negative, arccot(u) could be {readings}", start)
        return self.build_call("acot", u, start)

    def build_root(self, radicand: Expr, index: Expr, start: int) -> Expr:
        """The principal root, for a root sign, cbrt or root."""
        exponent = self.root_exponent(index, start)
        if (n := exponent.denominator) % 2 and n > 1:
            readings = f"the real root surd(u, {n}) or the principal root u^(1/{n}), which is not real"
            self.refuse_later_if_negative(
                radicand, f"where its radicand u is negative, this could be {readings}", start
            )
        return self.build_power(radicand, exponent, start)

    def root_exponent(self, index: Expr, start: int) -> Number:
        """The exponent for a root's index."""
        if type(index) is not int or index < 1:
            raise self.error("the index of a root must be a positive whole number", start)
        return as_number(Fraction(1, index))

    def refuse_later_if_negative(self, argument: Expr, readings: str, start: int) -> None:
        """Note that what was read since `start` is to be refused if this argument turns out to be negative."""
        self.if_negative.append((argument, self.error(f"{readings}: write the one that you mean", start)))

    def parse_latex_argument(self) -> Expr:
        """One group, digit or name, as LaTeX takes for an argument."""
        word = self.tokens[self.position]
        if self.stream.is_latex and word[0] in DIGITS and len(word) > 1:
            raise self.error("LaTeX takes only the first digit here: put the number in braces")
        return self.parse_name() if word[0] in LETTERS and word.lower() not in FUNCTION_SPELLINGS else self.parse_atom()

    def parse_fraction(self) -> Expr:
        start = self.position
        self.position += 1
        top, bottom = self.parse_latex_argument(), self.parse_latex_argument()
        return self.build_quotient(top, bottom, start)

    def parse_radical(self) -> Expr:
        """LaTeX's root, or the sign √, whose bar does not survive in text."""
        start, words, quote = self.position, self.tokens, self.stream.excerpt
        self.position += 1
        is_latex = words[start] == r"\sqrt"
        index = self.parse_bracketed() if words[self.position] == ("[" if is_latex else "{") else 2
        if is_latex:
            return self.build_root(self.parse_latex_argument(), index, start)
        first = self.position
        radicand = self.parse_bracketed() if words[first] in BRACKETS else self.parse_unbracketed_argument(start, first)
        # With an odd power, the two readings agree wherever they are real.
        if words[self.position] in POWER_OPERATORS and not isinstance(radicand, NUMBER_TYPES):
            end, sign = self.position, quote(start, first)
            if not isinstance(exponent := self.parse_exponent(start), int) or exponent % 2 == 0:
                u, k = quote(first, end), quote(end, self.position)
                raise self.ambiguity_error(f"{sign}({u}{k})", f"({sign}{u}){k}", start)
            return self.build_power(
                self.build_root(radicand, index, start), exponent, start, end - start + self.implied_tokens
            )
        return self.build_root(radicand, index, start)

    def parse_unbracketed_argument(self, start: int, after_sign: int = 0, is_angle: bool = False) -> Expr:
        """An argument without brackets, if it is clear where it ends. After √, a space ends it."""
        words, quote, first = self.tokens, self.stream.excerpt, self.position
        argument = self.parse_atom() if words[first][0] in DIGITS else self.parse_latex_argument()
        factors = [(argument, 1)]
        while is_angle and self.continues_angle():
            factors.append((self.parse_name(), 1))
        argument = Product(1, tuple(factors)) if factors[1:] else argument
        end, word = self.position, words[self.position]
        if after_sign:
            is_clear = word in POWER_OPERATORS or word == "/" or not self.stream.touches_previous(end)
        else:
            is_growth = (
                word in ("e", "E", "ExponentialE")
                and words[end + 1] in POWER_OPERATORS
                and not isinstance(argument, NUMBER_TYPES)
            )
            is_clear = is_growth or is_function_name(words[end + (word == "/")])
        if is_clear or self.is_at_term_end() or word in ("*", r"\root", r"\sqrt"):
            return argument
        self.position += word in POWER_OPERATORS or word == "/"
        self.parse_signed_power()
        f, u, rest = quote(start, first), quote(first, end), quote(end, self.position)
        sign = "" if word in POWER_OPERATORS or word == "/" else "*"
        raise self.ambiguity_error(f"{f}({u}){sign}{rest}", f"{f}({u}{sign}{rest})", start)

    def continues_angle(self) -> bool:
        """Whether the current word is a factor of an angle, as in sin 2x, cos nx and sin ωt; but not in cos θ x."""
        at, before, word = self.position, self.tokens[self.position - 1], self.tokens[self.position]
        if (
            not (word[0] in LETTERS and is_letter_name(word) and self.stream.has_no_break_before(at))
            or self.tokens[at + 1] in POWER_OPERATORS
        ):
            return False
        return (
            before[0] in DIGITS
            or without_index(before) in ("pi", "omega")
            or (before in LETTERS and self.stream.touches_previous(at))
        )
