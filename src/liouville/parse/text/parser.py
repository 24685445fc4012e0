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
from ...expr.names import unquote_symbol
from ...expr.tree import (
    IMAGINARY,
    INFINITY,
    MINUS_INFINITY,
    NUMBER_TYPES,
    POWER,
    Call,
    Expr,
    Number,
    Product,
    Sum,
    as_number,
    power,
    symbols,
)
from .. import input_limits
from ..floats import DOUBLE_BITS, recognise_decimal
from ..input_limits import MAX_DEGREE, MAX_INDEX, MAX_INPUT_DIGITS, MAX_NESTING
from ..meaning.known_values import known_function_value
from ..source import Source
from ..vocabulary import (
    ALIASES,
    NAMED_CONSTANTS,
    RELATION_NAMES,
    SYMPY_CONSTANTS,
    UNDEFINED_VALUE_NAMES,
    UNSUPPORTED_CONSTANTS,
    infinity_sign,
    is_letter_name,
    symbol_name,
)
from .lexer import END, TokenStream

BRACKETS = {"(": ")", "[": "]", "{": "}"}
POWER_OPERATORS = frozenset({"^", "**", ".^"})
ENDS_CONDITION = frozenset({")", "]", "}", ",", ".", ";", "&", "and", "or", r"\\", r"\end{cases}", END})
ENDS_TERM = ENDS_CONDITION | {"+", "-", "..", "...", "::", r"\rvert", r"\over", *RELATION_NAMES}
LETTERS, DIGITS = frozenset("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"), frozenset("0123456789")
# No expression of this many words, with its powers written out as products, is past a limit.
MAX_UNCHECKED_TOKENS = 80
USE_RADIANS = "angles are in radians: for 30 degrees, write 30*pi/180"


def find_commas_and_close(words: list[str], opening: int) -> tuple[list[int], int]:
    """From a bracket or a comma to the bracket that closes after it: the commas outside other brackets, and the end."""
    depth, commas = 0, []
    for at in range(opening + 1, len(words)):
        depth += (words[at] in BRACKETS) - (words[at] in BRACKETS.values())
        if words[at] == "," and not depth:
            commas.append(at)
        if depth < 0:
            return commas, at
    return commas, len(words) - 1


class Parser:
    """Reads `words` from `at` on. `repeated` counts the words that powers and long numbers stand for."""

    def __init__(self, typed: TokenStream):
        self.stream, self.tokens = typed, typed.tokens
        self.position = self.depth = self.implied_tokens = 0
        self.in_bars = False
        self.names: set[str] = set()
        self.real_names: set[str] = set()
        self.spans: list[tuple[Expr, int, int]] = []
        self.calls: list[Call] = []
        self.if_negative: list[tuple[Expr, InputError]] = []

    def parse_notation(self) -> Expr | None:
        """Read the atom that starts here, unless it is a plain name."""
        raise NotImplementedError

    def finish_source(self, tree: Expr) -> Source:
        """The expression that has just been read, if it is within the limits."""
        source = Source(tree, self.stream, self.spans, self.calls, self.if_negative, frozenset(self.real_names))
        self.calls, self.if_negative = [], []
        if self.position + self.implied_tokens > MAX_UNCHECKED_TOKENS:
            input_limits.check_size(source)
        return source

    def error(self, message: str, start: int | None = None) -> InputError:
        """An error at the current word, or at all that was read since `start`."""
        return (
            self.stream.error(message, self.position)
            if start is None
            else self.stream.error(message, start, self.position)
        )

    def ambiguity_error(self, first: str, second: str, start: int) -> InputError:
        return self.error(f"this could be {first} or {second}: write the one that you mean", start)

    def unexpected_token_error(self) -> InputError:
        """The error for the current word, with both readings if it is a comma between digits."""
        at, word, quote = self.position, self.tokens[self.position], self.stream.excerpt
        if word == END and at == len(self.tokens) - 1:
            return self.error("the expression ends too soon" if at else "the expression is empty")
        if word == "," and at and self.tokens[at - 1].isdigit() and self.tokens[at + 1][0] in DIGITS:
            whole, rest, self.position = quote(at - 1, at), quote(at + 1, at + 2), at + 2
            other = whole + rest if len(rest) == 3 and whole != "0" else f"the two numbers {whole} and {rest}"
            return self.ambiguity_error(f"{whole}.{rest}", other, at - 1)
        if word in ("=", "=="):
            return self.error("expected an expression, not an equation")
        if word in ("°", r"\circ"):
            return self.error(USE_RADIANS)
        if len(word) == 1 and not word.isascii():
            return self.error(f"unexpected character {word!r} (U+{ord(word):04X})")
        return self.error(f"unexpected {quote(at, at + 1)!r}".replace("\\\\", "\\"))

    def expect(self, word: str) -> None:
        if self.tokens[self.position] != word:
            raise self.unexpected_token_error()
        self.position += 1

    def expect_closing(self, opening: int, word: str) -> None:
        """Read the word that closes the bracket at `opening`."""
        if self.tokens[self.position] == END:
            raise self.stream.error("this bracket is never closed", opening)
        self.expect(word)

    def record_span(self, node: Expr, start: int) -> Expr:
        """Record that a node was read from `start` to here, and return it."""
        self.spans.append((node, start, self.position))
        return node

    def check_digits(self, value: Number, start: int) -> Number:
        if input_limits.log10_height(value) >= MAX_INPUT_DIGITS:
            raise self.error(input_limits.TOO_MANY_DIGITS, start)
        return value

    def parse_sum(self) -> Expr:
        start, words, first = self.position, self.tokens, self.parse_term()
        if words[self.position] != "+" and words[self.position] != "-":
            return first
        terms = [first]
        while words[self.position] == "+" or words[self.position] == "-":
            terms.append(self.parse_term())
        total: Number = 0
        for term in terms:
            if isinstance(term, str | tuple):
                return self.record_span(Sum(tuple(terms)), start)
            total = self.check_digits(total + term, start) if total else term
        return as_number(total)

    def parse_limits(self, between: str) -> tuple[Source, Source]:
        """Two expressions, with this word between them."""
        start = self.position
        lower = self.finish_limit(self.parse_sum(), start)
        if between == ".." and self.tokens[self.position] == "..." and self.tokens[self.position + 1][0] in DIGITS:
            first, digits = self.stream.excerpt(start, self.position), self.tokens[self.position + 1]
            self.position += 2
            raise self.ambiguity_error(f"{first}..{digits}, as in Maple,", f"{first}..0.{digits}", start)
        self.expect(between)
        start = self.position
        return lower, self.finish_limit(self.parse_sum(), start)

    def finish_limit(self, tree: Expr, start: int) -> Source:
        """The limit that has been read since `start`. An error at one of its names points into it."""
        own = [(self.tokens[at], at, at + 1) for at in range(start, self.position)]
        return self.finish_source(tree)._replace(spans=[*own, *self.spans])

    def parse_term(self) -> Expr:
        start, words, node = self.position, self.tokens, self.parse_signed_power()
        if words[self.position] in ENDS_TERM:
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
                coefficient = self.check_digits(as_number(Fraction(coefficient, node)), start)
            elif node != 1:
                coefficient = node if coefficient == 1 else self.check_digits(as_number(coefficient * node), start)
            word = words[self.position]
            if word == "*" or word == "/":
                divides, self.position = word == "/", self.position + 1
            elif self.is_at_term_end():
                break
            else:
                self.check_implicit_product(start, place, divides)
                divides = False
            place, node = self.position, self.parse_signed_power()
        if not factors:
            return coefficient
        if coefficient == 1 and len(factors) == 1 and factors[0][1] == 1:
            return factors[0][0]
        return self.record_span(Product(coefficient, tuple(factors)), start)

    def is_at_term_end(self) -> bool:
        return (word := self.tokens[self.position]) in ENDS_TERM or (word == "|" and self.in_bars)

    def check_implicit_product(self, start: int, last: int, divides: bool) -> None:
        """Refuse a product without its sign, if it may be something else. The factor before it starts at `last`."""
        at, words, quote = self.position, self.tokens, self.stream.excerpt
        word, before = words[at], words[at - 1]
        if word[0] in DIGITS or (word[0] == "." and word[1:2] in DIGITS):
            raise self.error("an operator is missing before this number")
        if not (self.stream.is_latex or self.stream.is_mathematica or self.stream.has_no_break_before(at)):
            raise self.error("a tab or a line break stands before this; for a product, write the *")
        if divides and not (self.stream.is_mathematica and not self.stream.touches_previous(at)):
            self.parse_signed_power()
            a, b, c = quote(start, last - 1), quote(last, at), quote(at, self.position)
            raise self.ambiguity_error(f"({a}/{b})*{c}", f"{a}/({b}*{c})", start)
        if before.lstrip(".")[:1] in DIGITS and {"+", "-"}.issuperset(words[last : at - 1]):
            last = at - 1
            if word in ("deg", "degree", "degrees"):
                raise self.error(USE_RADIANS)
            if word in ("x10", "X10") and words[at + 1] in POWER_OPERATORS:
                self.parse_signed_power()
                rest = quote(at + 1, self.position)
                raise self.ambiguity_error(f"{before}*10{rest}", f"{before}*{word}{rest}", last)
            if word == r"\frac" and 0 < (part := self.peek_fraction()) < 1:
                raise self.ambiguity_error(f"{before} + {part}", f"{before}*{part}", last)
        elif word == "|" and words[at + 1] in ("+", "-") and self.stream.token_counts["|"] > 2:
            raise self.error("this bar could open or close: write abs(...)")

    def peek_fraction(self) -> Number:
        """The value of the fraction that starts here, if it is written with two whole numbers; or else 0."""
        words = [word for word in self.tokens[self.position + 1 : self.position + 7] if word not in ("{", "}")]
        if len(words) > 1 and all(word.isdigit() and word.isascii() and len(word) < 9 for word in words[:2]):
            return Fraction(int(words[0]), int(words[1]) or 1)
        return 0

    def parse_signed_power(self) -> Expr:
        words, start, negative = self.tokens, self.position, False
        while (word := words[self.position]) == "-" or word == "+":
            negative ^= word == "-"
            self.position += 1
        base, repeated = self.position, self.implied_tokens
        node = self.parse_atom()
        if words[self.position] in POWER_OPERATORS:
            length = self.position - base + self.implied_tokens - repeated
            node = self.build_power(node, self.parse_exponent(base), base, length)
        if not negative:
            return node
        if type(node) is Product:
            return self.record_span(Product(-node.coefficient, node.factors), start)
        return Product(-1, ((node, 1),)) if isinstance(node, str | tuple) else -node

    def parse_exponent(self, base: int) -> Expr:
        """What follows the sign of a power, whose base starts at `base`."""
        words, quote, sign = self.tokens, self.stream.excerpt, self.position
        self.position += 1
        word = words[self.position]
        if self.stream.is_latex and word[0] in DIGITS and len(word) > 1:
            self.position += 1
            raise self.ambiguity_error(f"^{{{word}}}", f"^{{{word[0]}}}{word[1:]}", sign)
        self.enter_nesting()
        exponent = self.parse_signed_power()
        self.depth -= 1
        if words[sign + 2] in POWER_OPERATORS and (words[sign] == words[sign + 2] == ".^" or "@" in words):
            raise self.ambiguity_error("(a^b)^c, as in MATLAB,", "a^(b^c)", base)
        if words[self.position - 1] == "1" and words[self.position] == "/" and words[self.position + 1].isdigit():
            u, one, n, self.position = (
                quote(base, sign),
                quote(sign + 1, self.position),
                words[self.position + 1],
                self.position + 2,
            )
            raise self.ambiguity_error(f"{u}^({one}/{n})", f"({u}^{one})/{n}", base)
        return exponent

    def enter_nesting(self) -> None:
        """Go one level deeper, within the limit. The caller comes up again."""
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(input_limits.TOO_DEEP)

    def build_power(self, base: Expr, exponent: Expr, start: int, length: int = 0) -> Expr:
        """The principal power of a base that is `length` words long."""
        if isinstance(exponent, tuple):
            exponent = input_limits.simplify_exponent(Source(exponent, self.stream, self.spans))
        # Printing a float, as Python and SymPy do with x**(1/3), leaves 15 digits or more.
        if (
            isinstance(exponent, NUMBER_TYPES)
            and exponent.denominator > MAX_INDEX
            and not 10**20 % exponent.denominator
        ):
            exponent = as_number(input_limits.simple_fraction(exponent, 5e-15) or exponent)
        if isinstance(exponent, str | tuple) or exponent.denominator > MAX_INDEX:
            if base == "E":
                return self.build_call("exp", exponent, start)
            self.calls.append(node := Call(POWER, (base, exponent)))
            return self.record_span(node, start)
        times = abs(exponent.numerator) // exponent.denominator
        self.implied_tokens += length * times
        if isinstance(base, NUMBER_TYPES):
            if not base and exponent < 0:
                raise self.error("division by zero", start)
            if times > 4 * MAX_INPUT_DIGITS or times * input_limits.log10_height(base) >= MAX_INPUT_DIGITS:
                raise self.error(input_limits.TOO_MANY_DIGITS, start)
            return power(base, exponent)
        if times > MAX_DEGREE:
            raise self.error(input_limits.DEGREE_TOO_HIGH, start)
        if type(base) is Product and base.coefficient == 1 and len(base.factors) == 1:
            inner, root = base.factors[0]
            if type(root) is not int and 0 < root < 1:
                base, exponent = inner, as_number(root * exponent)
        return self.record_span(Product(1, ((base, exponent),)), start)

    def build_call(self, name: str, argument: Expr, start: int) -> Expr:
        """A transcendental function. Whether it is a constant is known only once the variable is."""
        if name == "exp" and isinstance(argument, NUMBER_TYPES) and input_limits.log10_height(argument) < 2:
            self.names.add("E")
            return power("E", argument)
        if (value := known_function_value(name, argument)) is not None:
            return value
        self.calls.append(node := Call(name, (argument,)))
        return self.record_span(node, start)

    def parse_atom(self) -> Expr:
        word = self.tokens[self.position]
        if word in LETTERS and self.tokens[self.position + 1] not in BRACKETS and word not in "eEI":
            self.position += 1
            self.names.add(word)
            return word
        if word[0] in DIGITS or (word[0] == "." and word[1:2] in DIGITS):
            self.position += 1
            return int(word) if len(word) < 10 and word.isdigit() else self.decimal_value(word)
        if word in BRACKETS:
            return self.parse_bracketed()
        self.enter_nesting()
        node = self.parse_notation()
        self.depth -= 1
        if node is None:
            node = self.parse_name()
            self.check_not_unknown_call()
        return node

    def decimal_value(self, word: str) -> Expr:
        """The exact value of the number that has just been read. What Python prints for π/2 or the like is that."""
        start = self.position - 1
        mantissa, _, scale = word.lower().replace("*^", "e").partition("e")
        if len(mantissa) > MAX_INPUT_DIGITS or len(scale) > 5 or abs(int(scale or 0)) > MAX_INPUT_DIGITS:
            raise self.error(input_limits.TOO_MANY_DIGITS, start)
        if letter := re.sub("[^eE]", "", word):
            # Programs print 2e+01, so 2e+1 is more likely a sum.
            is_sum = scale == "+1" and mantissa.isdigit() and mantissa != "1"
            if is_sum or self.stream.is_latex or self.stream.is_mathematica or letter in self.stream.token_counts:
                raise self.ambiguity_error(f"{mantissa}*10^({scale})", f"{mantissa}*{letter}{scale}", start)
        self.implied_tokens += len(word) + abs(int(scale or 0))
        value = self.check_digits(as_number(Fraction(f"{mantissa}e{scale or 0}")), start)
        if len(word) < 16 or repr(float(word.replace("*^", "e"))) != word:
            return value
        self.names |= symbols(rounded := recognise_decimal(value, DOUBLE_BITS))
        return value if isinstance(rounded, NUMBER_TYPES) else rounded

    def parse_bracketed(self) -> Expr:
        opening, in_bars, self.in_bars = self.position, self.in_bars, False
        self.enter_nesting()
        self.position += 1
        node = self.parse_sum()
        if self.tokens[self.position] == r"\over":
            self.position += 1
            node = self.build_quotient(node, self.parse_sum(), opening)
        self.expect_closing(opening, BRACKETS[self.tokens[opening]])
        self.depth, self.in_bars = self.depth - 1, in_bars
        return node

    def build_quotient(self, top: Expr, bottom: Expr, start: int) -> Expr:
        if bottom == 0:
            raise self.error("division by zero", start)
        if isinstance(top, NUMBER_TYPES) and isinstance(bottom, NUMBER_TYPES):
            return self.check_digits(as_number(Fraction(top, bottom)), start)
        return self.record_span(Product(1, ((top, 1), (bottom, -1))), start)

    def parse_name(self) -> Expr:
        """A symbol, or the constant that the current word names."""
        word = self.tokens[self.position]
        if word[0] not in LETTERS:
            raise self.unexpected_token_error()
        if meant := self.stream.meanings.get(word) or (word[-1] == ")" and symbol_name(unquote_symbol(word))):
            self.position += 1
            self.names.add(meant)
            return self.record_span(meant, self.position - 1)
        name = ALIASES.get(word, word)
        if iskeyword(name) or name.lower() in UNDEFINED_VALUE_NAMES or name in UNSUPPORTED_CONSTANTS:
            raise self.error(f"{word} is neither a number nor a name that can be used")
        self.position += 1
        if name in NAMED_CONSTANTS:
            return NAMED_CONSTANTS[name]
        if name == "I":
            return IMAGINARY
        if sign := infinity_sign(name):
            self.names.add("oo")
            self.record_span(INFINITY, self.position - 1)
            return INFINITY if sign > 0 else MINUS_INFINITY
        self.names.add(name)
        return name if name is word else self.record_span(name, self.position - 1)

    def check_not_unknown_call(self) -> None:
        """Refuse a long name before an operand, and f(x). `function_names` takes the cases that need the variable."""
        at, words, quote = self.position, self.tokens, self.stream.excerpt
        name, word = words[at - 1], words[at]
        is_factor = word in BRACKETS or ((word[0] in LETTERS or word[0] == "\\") and word not in ENDS_TERM)
        if not is_factor or (word != "[" and self.stream.is_mathematica):
            return
        is_constant = name in ALIASES or name in NAMED_CONSTANTS or name in SYMPY_CONSTANTS or infinity_sign(name)
        if not (is_letter_name(unquote_symbol(name)) or is_constant):
            raise self.stream.error(f"{name} is not a function that is known here; for a product, write each *", at - 1)
        if word not in BRACKETS or word == "{":
            return
        if words[at + 1] not in (name, END) and words[at + 2] == BRACKETS[word]:
            self.parse_bracketed()
            raise self.ambiguity_error(f"the product {name}*{quote(at, self.position)}", f"a function {name}", at - 1)
