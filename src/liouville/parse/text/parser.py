"""From words to an expression tree. The text is never evaluated as code.

sum     = term (("+" | "-") term)*
term    = signed (("*" | "/" | nothing) signed)*
signed  = ("+" | "-")* atom (("**" | "^") signed)?
atom    = number | name | "(" sum ")" | notation

The notation for functions, roots, fractions and bars is in `notation`. What has two readings is refused with both.
"""

from __future__ import annotations

import re
from fractions import Fraction
from keyword import iskeyword

from ...errors import InputError
from ...expr.names import unquoted
from ...expr.tree import (
    IMAGINARY,
    INFINITY,
    MINUS_INFINITY,
    NUMBERS,
    POWER,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    number,
    power,
    symbols,
)
from .. import input_limits
from ..floats import DOUBLE_BITS, from_decimal
from ..input_limits import MAX_DEGREE, MAX_DIGITS, MAX_INDEX, MAX_NESTING
from ..meaning.known_values import exact_value
from ..source import Source
from ..vocabulary import (
    ALIASES,
    NAMED_CONSTANTS,
    NOT_NUMBERS,
    RELATIONS,
    SYMPY_CONSTANTS,
    UNKNOWN_CONSTANTS,
    infinite_sign,
    is_letter,
    symbol_name,
)
from .lexer import END, Words

CLOSING = {"(": ")", "[": "]", "{": "}"}
POWERS = frozenset({"^", "**", ".^"})
ENDS_CONDITION = frozenset({")", "]", "}", ",", ".", ";", "&", "and", "or", r"\\", r"\end{cases}", END})
ENDS_TERM = ENDS_CONDITION | {"+", "-", "..", "...", "::", r"\rvert", r"\over", *RELATIONS}
LETTERS, DIGITS = frozenset("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"), frozenset("0123456789")
# No expression of this many words, with its powers written out as products, is past a limit.
SMALL = 80
RADIANS = "angles are in radians: for 30 degrees, write 30*pi/180"


def inside(words: list[str], opening: int) -> tuple[list[int], int]:
    """From a bracket or a comma to the bracket that closes after it: the commas outside other brackets, and the end."""
    depth, commas = 0, []
    for at in range(opening + 1, len(words)):
        depth += (words[at] in CLOSING) - (words[at] in CLOSING.values())
        if words[at] == "," and not depth:
            commas.append(at)
        if depth < 0:
            return commas, at
    return commas, len(words) - 1


class Parser:
    """Reads `words` from `at` on. `repeated` counts the words that powers and long numbers stand for."""

    def __init__(self, typed: Words):
        self.typed, self.words = typed, typed.words
        self.at = self.depth = self.repeated = 0
        self.in_bars = False
        self.names: set[str] = set()
        self.real_names: set[str] = set()
        self.spans: list[tuple[Expr, int, int]] = []
        self.calls: list[Call] = []
        self.if_negative: list[tuple[Expr, InputError]] = []

    def notation(self) -> Expr | None:
        """Read the atom that starts here, unless it is a plain name."""
        raise NotImplementedError

    def source(self, tree: Expr) -> Source:
        """The expression that has just been read, if it is within the limits."""
        source = Source(tree, self.typed, self.spans, self.calls, self.if_negative, frozenset(self.real_names))
        self.calls, self.if_negative = [], []
        if self.at + self.repeated > SMALL:
            input_limits.check(source)
        return source

    def error(self, message: str, start: int | None = None) -> InputError:
        """An error at the current word, or at all that was read since `start`."""
        return self.typed.error(message, self.at) if start is None else self.typed.error(message, start, self.at)

    def ambiguous(self, first: str, second: str, start: int) -> InputError:
        return self.error(f"this could be {first} or {second}: write the one that you mean", start)

    def unexpected(self) -> InputError:
        """The error for the current word, with both readings if it is a comma between digits."""
        at, word, quote = self.at, self.words[self.at], self.typed.quote
        if word == END and at == len(self.words) - 1:
            return self.error("the expression ends too soon" if at else "the expression is empty")
        if word == "," and at and self.words[at - 1].isdigit() and self.words[at + 1][0] in DIGITS:
            whole, rest, self.at = quote(at - 1, at), quote(at + 1, at + 2), at + 2
            other = whole + rest if len(rest) == 3 and whole != "0" else f"the two numbers {whole} and {rest}"
            return self.ambiguous(f"{whole}.{rest}", other, at - 1)
        if word in ("=", "=="):
            return self.error("expected an expression, not an equation")
        if word in ("°", r"\circ"):
            return self.error(RADIANS)
        if len(word) == 1 and not word.isascii():
            return self.error(f"unexpected character {word!r} (U+{ord(word):04X})")
        return self.error(f"unexpected {quote(at, at + 1)!r}".replace("\\\\", "\\"))

    def expect(self, word: str) -> None:
        if self.words[self.at] != word:
            raise self.unexpected()
        self.at += 1

    def close(self, opening: int, word: str) -> None:
        """Read the word that closes the bracket at `opening`."""
        if self.words[self.at] == END:
            raise self.typed.error("this bracket is never closed", opening)
        self.expect(word)

    def located(self, node: Expr, start: int) -> Expr:
        """Record that a node was read from `start` to here, and return it."""
        self.spans.append((node, start, self.at))
        return node

    def bounded(self, value: Number, start: int) -> Number:
        if input_limits.digits(value) >= MAX_DIGITS:
            raise self.error(input_limits.TOO_MANY_DIGITS, start)
        return value

    def sum(self) -> Expr:
        start, words, first = self.at, self.words, self.term()
        if words[self.at] != "+" and words[self.at] != "-":
            return first
        terms = [first]
        while words[self.at] == "+" or words[self.at] == "-":
            terms.append(self.term())
        total: Number = 0
        for term in terms:
            if isinstance(term, str | tuple):
                return self.located(Sum(tuple(terms)), start)
            total = self.bounded(total + term, start) if total else term
        return number(total)

    def limits(self, between: str) -> tuple[Source, Source]:
        """Two expressions, with this word between them."""
        start = self.at
        lower = self.limit(self.sum(), start)
        if between == ".." and self.words[self.at] == "..." and self.words[self.at + 1][0] in DIGITS:
            first, digits = self.typed.quote(start, self.at), self.words[self.at + 1]
            self.at += 2
            raise self.ambiguous(f"{first}..{digits}, as in Maple,", f"{first}..0.{digits}", start)
        self.expect(between)
        start = self.at
        return lower, self.limit(self.sum(), start)

    def limit(self, tree: Expr, start: int) -> Source:
        """The limit that has been read since `start`. An error at one of its names points into it."""
        own = [(self.words[at], at, at + 1) for at in range(start, self.at)]
        return self.source(tree)._replace(spans=[*own, *self.spans])

    def term(self) -> Expr:
        start, words, node = self.at, self.words, self.signed()
        if words[self.at] in ENDS_TERM:
            return node
        coefficient: Number = 1
        factors: list[tuple[Expr, Number]] = []
        place, divides = start, False
        while True:
            if type(node) is Product and not divides:
                factors += node.factors
                node = node.coefficient
            if isinstance(node, str | tuple):
                factors.append((node, -1 if divides else 1))
            elif divides:
                if not node:
                    raise self.error("division by zero", place)
                coefficient = self.bounded(number(Fraction(coefficient, node)), start)
            elif node != 1:
                coefficient = node if coefficient == 1 else self.bounded(number(coefficient * node), start)
            word = words[self.at]
            if word == "*" or word == "/":
                divides, self.at = word == "/", self.at + 1
            elif self.ends_term():
                break
            else:
                self.juxtapose(start, place, divides)
                divides = False
            place, node = self.at, self.signed()
        if not factors:
            return coefficient
        if coefficient == 1 and len(factors) == 1 and factors[0][1] == 1:
            return factors[0][0]
        return self.located(Product(coefficient, tuple(factors)), start)

    def ends_term(self) -> bool:
        return (word := self.words[self.at]) in ENDS_TERM or (word == "|" and self.in_bars)

    def juxtapose(self, start: int, last: int, divides: bool) -> None:
        """Refuse a product without its sign, if it may be something else. The factor before it starts at `last`."""
        at, words, quote = self.at, self.words, self.typed.quote
        word, before = words[at], words[at - 1]
        if word[0] in DIGITS or (word[0] == "." and word[1:2] in DIGITS):
            raise self.error("an operator is missing before this number")
        if not (self.typed.is_latex or self.typed.is_mathematica or self.typed.is_in_one_cell(at)):
            raise self.error("a tab or a line break stands before this; for a product, write the *")
        if divides and not (self.typed.is_mathematica and not self.typed.is_glued(at)):
            self.signed()
            a, b, c = quote(start, last - 1), quote(last, at), quote(at, self.at)
            raise self.ambiguous(f"({a}/{b})*{c}", f"{a}/({b}*{c})", start)
        if before.lstrip(".")[:1] in DIGITS and {"+", "-"}.issuperset(words[last : at - 1]):
            last = at - 1
            if word in ("deg", "degree", "degrees"):
                raise self.error(RADIANS)
            if word in ("x10", "X10") and words[at + 1] in POWERS:
                self.signed()
                rest = quote(at + 1, self.at)
                raise self.ambiguous(f"{before}*10{rest}", f"{before}*{word}{rest}", last)
            if word == r"\frac" and 0 < (part := self.peek()) < 1:
                raise self.ambiguous(f"{before} + {part}", f"{before}*{part}", last)
        elif word == "|" and words[at + 1] in ("+", "-") and self.typed.counts["|"] > 2:
            raise self.error("this bar could open or close: write abs(...)")

    def peek(self) -> Number:
        """The value of the fraction that starts here, if it is written with two whole numbers; or else 0."""
        words = [word for word in self.words[self.at + 1 : self.at + 7] if word not in ("{", "}")]
        if len(words) > 1 and all(word.isdigit() and word.isascii() and len(word) < 9 for word in words[:2]):
            return Fraction(int(words[0]), int(words[1]) or 1)
        return 0

    def signed(self) -> Expr:
        words, start, negative = self.words, self.at, False
        while (word := words[self.at]) == "-" or word == "+":
            negative ^= word == "-"
            self.at += 1
        base, repeated = self.at, self.repeated
        node = self.atom()
        if words[self.at] in POWERS:
            length = self.at - base + self.repeated - repeated
            node = self.raised(node, self.exponent(base), base, length)
        if not negative:
            return node
        if type(node) is Product:
            return self.located(Product(-node.coefficient, node.factors), start)
        return Product(-1, ((node, 1),)) if isinstance(node, str | tuple) else -node

    def exponent(self, base: int) -> Expr:
        """What follows the sign of a power, whose base starts at `base`."""
        words, quote, sign = self.words, self.typed.quote, self.at
        self.at += 1
        word = words[self.at]
        if self.typed.is_latex and word[0] in DIGITS and len(word) > 1:
            self.at += 1
            raise self.ambiguous(f"^{{{word}}}", f"^{{{word[0]}}}{word[1:]}", sign)
        self.descend()
        exponent = self.signed()
        self.depth -= 1
        if words[sign + 2] in POWERS and (words[sign] == words[sign + 2] == ".^" or "@" in words):
            raise self.ambiguous("(a^b)^c, as in MATLAB,", "a^(b^c)", base)
        if words[self.at - 1] == "1" and words[self.at] == "/" and words[self.at + 1].isdigit():
            u, one, n, self.at = quote(base, sign), quote(sign + 1, self.at), words[self.at + 1], self.at + 2
            raise self.ambiguous(f"{u}^({one}/{n})", f"({u}^{one})/{n}", base)
        return exponent

    def descend(self) -> None:
        """Go one level deeper, within the limit. The caller comes up again."""
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(input_limits.TOO_DEEP)

    def raised(self, base: Expr, exponent: Expr, start: int, length: int = 0) -> Expr:
        """The principal power of a base that is `length` words long."""
        if isinstance(exponent, tuple):
            exponent = input_limits.as_exponent(Source(exponent, self.typed, self.spans))
        # Printing a float, as Python and SymPy do with x**(1/3), leaves 15 digits or more.
        if isinstance(exponent, NUMBERS) and exponent.denominator > MAX_INDEX and not 10**20 % exponent.denominator:
            exponent = number(input_limits.simple_fraction(exponent, 5e-15) or exponent)
        if isinstance(exponent, str | tuple) or exponent.denominator > MAX_INDEX:
            if base == "E":
                return self.applied("exp", exponent, start)
            self.calls.append(node := Call(POWER, (base, exponent)))
            return self.located(node, start)
        times = abs(exponent.numerator) // exponent.denominator
        self.repeated += length * times
        if isinstance(base, NUMBERS):
            if not base and exponent < 0:
                raise self.error("division by zero", start)
            if times > 4 * MAX_DIGITS or times * input_limits.digits(base) >= MAX_DIGITS:
                raise self.error(input_limits.TOO_MANY_DIGITS, start)
            return power(base, exponent)
        if times > MAX_DEGREE:
            raise self.error(input_limits.TOO_HIGH, start)
        if type(base) is Product and base.coefficient == 1 and len(base.factors) == 1:
            inner, root = base.factors[0]
            if type(root) is not int and 0 < root < 1:
                base, exponent = inner, number(root * exponent)
        return self.located(Product(1, ((base, exponent),)), start)

    def applied(self, name: str, argument: Expr, start: int) -> Expr:
        """A transcendental function. Whether it is a constant is known only once the variable is."""
        if name == "exp" and isinstance(argument, NUMBERS) and input_limits.digits(argument) < 2:
            self.names.add("E")
            return power("E", argument)
        if (value := exact_value(name, argument)) is not None:
            return value
        self.calls.append(node := Call(name, (argument,)))
        return self.located(node, start)

    def atom(self) -> Expr:
        word = self.words[self.at]
        if word in LETTERS and self.words[self.at + 1] not in CLOSING and word not in "eEI":
            self.at += 1
            self.names.add(word)
            return word
        if word[0] in DIGITS or (word[0] == "." and word[1:2] in DIGITS):
            self.at += 1
            return int(word) if len(word) < 10 and word.isdigit() else self.decimal(word)
        if word in CLOSING:
            return self.bracketed()
        self.descend()
        node = self.notation()
        self.depth -= 1
        if node is None:
            node = self.name()
            self.check_not_applied()
        return node

    def decimal(self, word: str) -> Expr:
        """The exact value of the number that has just been read. What Python prints for π/2 or the like is that."""
        start = self.at - 1
        mantissa, _, scale = word.lower().replace("*^", "e").partition("e")
        if len(mantissa) > MAX_DIGITS or len(scale) > 5 or abs(int(scale or 0)) > MAX_DIGITS:
            raise self.error(input_limits.TOO_MANY_DIGITS, start)
        if letter := re.sub("[^eE]", "", word):
            # Programs print 2e+01, so 2e+1 is more likely a sum.
            is_sum = scale == "+1" and mantissa.isdigit() and mantissa != "1"
            if is_sum or self.typed.is_latex or self.typed.is_mathematica or letter in self.typed.counts:
                raise self.ambiguous(f"{mantissa}*10^({scale})", f"{mantissa}*{letter}{scale}", start)
        self.repeated += len(word) + abs(int(scale or 0))
        value = self.bounded(number(Fraction(f"{mantissa}e{scale or 0}")), start)
        if len(word) < 16 or repr(float(word.replace("*^", "e"))) != word:
            return value
        self.names |= symbols(rounded := from_decimal(value, DOUBLE_BITS))
        return value if isinstance(rounded, NUMBERS) else rounded

    def bracketed(self) -> Expr:
        opening, in_bars, self.in_bars = self.at, self.in_bars, False
        self.descend()
        self.at += 1
        node = self.sum()
        if self.words[self.at] == r"\over":
            self.at += 1
            node = self.quotient(node, self.sum(), opening)
        self.close(opening, CLOSING[self.words[opening]])
        self.depth, self.in_bars = self.depth - 1, in_bars
        return node

    def quotient(self, top: Expr, bottom: Expr, start: int) -> Expr:
        if bottom == 0:
            raise self.error("division by zero", start)
        if isinstance(top, NUMBERS) and isinstance(bottom, NUMBERS):
            return self.bounded(number(Fraction(top, bottom)), start)
        return self.located(Product(1, ((top, 1), (bottom, -1))), start)

    def name(self) -> Expr:
        """A symbol, or the constant that the current word names."""
        word = self.words[self.at]
        if word[0] not in LETTERS:
            raise self.unexpected()
        if meant := self.typed.meanings.get(word) or (word[-1] == ")" and symbol_name(unquoted(word))):
            self.at += 1
            self.names.add(meant)
            return self.located(meant, self.at - 1)
        name = ALIASES.get(word, word)
        if iskeyword(name) or name.lower() in NOT_NUMBERS or name in UNKNOWN_CONSTANTS:
            raise self.error(f"{word} is neither a number nor a name that can be used")
        self.at += 1
        if name in NAMED_CONSTANTS:
            return NAMED_CONSTANTS[name]
        if name == "I":
            return IMAGINARY
        if sign := infinite_sign(name):
            self.names.add("oo")
            self.located(INFINITY, self.at - 1)
            return INFINITY if sign > 0 else MINUS_INFINITY
        self.names.add(name)
        return name if name is word else self.located(name, self.at - 1)

    def check_not_applied(self) -> None:
        """Refuse a long name before an operand, and f(x). `function_names` takes the cases that need the variable."""
        at, words, quote = self.at, self.words, self.typed.quote
        name, word = words[at - 1], words[at]
        is_factor = word in CLOSING or ((word[0] in LETTERS or word[0] == "\\") and word not in ENDS_TERM)
        if not is_factor or (word != "[" and self.typed.is_mathematica):
            return
        is_constant = name in ALIASES or name in NAMED_CONSTANTS or name in SYMPY_CONSTANTS or infinite_sign(name)
        if not (is_letter(unquoted(name)) or is_constant):
            raise self.typed.error(f"{name} is not a function that is known here; for a product, write each *", at - 1)
        if word not in CLOSING or word == "{":
            return
        if words[at + 1] not in (name, END) and words[at + 2] == CLOSING[word]:
            self.bracketed()
            raise self.ambiguous(f"the product {name}*{quote(at, self.at)}", f"a function {name}", at - 1)
