"""From text to an expression tree. The text is never evaluated as code.

sum     = term (("+" | "-") term)*
term    = signed (("*" | "/" | nothing) signed)*
signed  = ("+" | "-")* atom (("**" | "^") signed)?
atom    = number | name | name "(" sum ")" | "(" sum ")"
"""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from ..errors import InputError
from .source import Source
from .tree import HALF, IMAGINARY, NUMBERS, Expr, Number, Product, Sum, number, power

TOKEN = re.compile(r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+))|(?P<name>[A-Za-z][A-Za-z0-9_]*)|(?P<sign>\*\*|\S))")
MAX_NESTING, MAX_EXPONENT, MAX_DIGITS = 100, 10_000, 4000


class Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


def parse(text: str) -> Source:
    parser = _Parser(text)
    if parser.token.kind == "end":
        raise InputError("the expression is empty")
    tree = parser.sum()
    if parser.token.kind != "end":
        raise parser.error(f"unexpected {parser.token.text!r}")
    return Source(tree, text, parser.spans)


class _Parser:
    def __init__(self, text: str):
        self.text, self.depth, self.end = text, 0, 0
        self.spans: dict[int, tuple[int, int]] = {}
        tokens = [Token(m.lastgroup, m[m.lastgroup], *m.span(m.lastgroup)) for m in TOKEN.finditer(text) if m.lastgroup]
        self.rest = iter([*tokens, Token("end", "", len(text), len(text))])
        self.token = next(self.rest)

    def advance(self) -> Token:
        token, self.end = self.token, self.token.end
        self.token = next(self.rest, token)
        return token

    def error(self, message: str, start: int | None = None) -> InputError:
        """An error at the current token, or at all that was read since `start`."""
        return InputError(message, self.text, *(self.token[2:] if start is None else (start, self.end)))

    def sum(self) -> Expr:
        start, terms = self.token.start, [self.term()]
        while self.token.text in ("+", "-"):
            terms.append(self.term())
        if len(terms) == 1:
            return terms[0]
        if all(isinstance(term, NUMBERS) for term in terms):
            return number(sum(terms))  # type: ignore[arg-type]
        return self.located(Sum(tuple(terms)), start)

    def located(self, node: Expr, start: int) -> Expr:
        self.spans[id(node)] = (start, self.end)
        return node

    def term(self) -> Expr:
        start, sign = self.token.start, 1
        coefficient: Number = 1
        factors: list[tuple[Expr, Number]] = []
        while True:
            place = self.token.start
            node: Expr = self.signed()
            if isinstance(node, NUMBERS):
                if sign < 0 and not node:
                    raise self.error("division by zero", place)
                coefficient = coefficient * node if sign > 0 else Fraction(coefficient) / node
            elif isinstance(node, Product) and sign > 0:
                coefficient *= node.coefficient
                factors += node.factors
            else:
                factors.append((node, sign))
            if self.token.text in ("*", "/"):
                sign = 1 if self.advance().text == "*" else -1
            elif self.token.kind == "name" or self.token.text == "(":
                if sign < 0:
                    raise self.error("this could be (a/b)*c or a/(b*c): write the * or the brackets")
            else:
                break
        if not factors:
            return number(coefficient)
        if coefficient == 1 and len(factors) == 1 and factors[0][1] == 1:
            return factors[0][0]
        return self.located(Product(number(coefficient), tuple(factors)), start)

    def signed(self) -> Expr:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"brackets and powers are nested more than {MAX_NESTING} deep")
        negative = False
        while self.token.text in ("+", "-"):
            negative ^= self.advance().text == "-"
        start, node = self.token.start, self.atom()
        if self.token.text in ("**", "^"):
            self.advance()
            place, exponent = self.token.start, self.signed()
            if not isinstance(exponent, NUMBERS):
                raise self.error("an exponent must be a rational number, or the function is not algebraic", place)
            if max(abs(exponent.numerator), exponent.denominator) > MAX_EXPONENT:
                raise self.error(f"exponents are limited to {MAX_EXPONENT}", place)
            node = self.raised(node, exponent, start)
        self.depth -= 1
        if not negative:
            return node
        if type(node) is Product:
            return Product(-node.coefficient, node.factors)
        return -node if isinstance(node, NUMBERS) else Product(-1, ((node, 1),))

    def raised(self, base: Expr, exponent: Number, start: int) -> Expr:
        if isinstance(base, NUMBERS):
            if not base and exponent < 0:
                raise self.error("division by zero", start)
            if max(abs(base.numerator), base.denominator).bit_length() * max(exponent, -exponent) > 4 * MAX_DIGITS:
                raise self.error(f"numbers are limited to {MAX_DIGITS} digits", start)
            return power(base, exponent)
        if type(base) is Product and base.coefficient == 1 and len(base.factors) == 1 and 0 < base.factors[0][1] < 1:
            base, inner = base.factors[0]
            exponent = number(inner * exponent)
        return self.located(Product(1, ((base, exponent),)), start)

    def atom(self) -> Expr:
        kind, word, start, _ = self.token
        if kind == "number":
            if len(word) > MAX_DIGITS:
                raise self.error(f"numbers are limited to {MAX_DIGITS} digits")
            self.advance()
            return int(word) if word.isdigit() else number(Fraction(word))
        if kind == "name":
            self.advance()
            if word == "sqrt":
                return self.raised(self.bracketed(), HALF, start)
            if self.token.text == "(" and len(word) > 1 and word != "pi":
                raise self.error(f"{word} is not an algebraic function that is known here", start)
            return IMAGINARY if word == "I" else word
        if word == "(":
            return self.bracketed()
        raise self.error("the expression ends too soon" if kind == "end" else f"unexpected {word!r}")

    def bracketed(self) -> Expr:
        opening = self.token
        if opening.text != "(":
            raise self.error("expected '('")
        self.advance()
        node = self.sum()
        if self.token.kind == "end":
            raise InputError("this bracket is never closed", self.text, opening.start, opening.end)
        if self.token.text != ")":
            raise self.error(f"unexpected {self.token.text!r}")
        self.advance()
        return node
