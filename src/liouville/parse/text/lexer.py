"""Text as a list of words: numbers, names, signs and LaTeX commands, each in one spelling.

>>> tokenize(r"\\left(ax^2 − α_1\\right)").tokens
['(', 'a', 'x', '^', '2', '-', 'alpha_1', ')', '<end>']
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache, cached_property, lru_cache

from ...errors import InputError
from ...expr.names import SYMBOL_CALL_PATTERN
from ..vocabulary import (
    ALIASES,
    COMMAND_TOKENS,
    CONDITION_WORDS,
    EMBEDDED_FUNCTION_NAME,
    GREEK_LETTERS,
    GREEK_NAMES,
    REQUEST_WORDS,
    STEP_FUNCTION_SPELLINGS,
    is_known_name,
)
from .unicode import transcribe

END = "<end>"
NUMBER_PATTERN = r"(?:[0-9]+(?:\.(?![.]|\^)[0-9]*)?|\.[0-9]+)(?:(?:[eE]|\*\^)[+-]?[0-9]+)?"
NAME_PATTERN = r"[A-Za-z][A-Za-z0-9_]*"
# Most input is of this kind, which needs no translation.
SIMPLE_TEXT = re.compile(r"[A-Za-z0-9 +\-*/^()]*")
SIMPLE_TOKEN = re.compile(rf"[-+/^()]|{NAME_PATTERN}|\*\*?|{NUMBER_PATTERN}")
OPERATOR_ALIASES = {".*": "*", "./": "/", r"\{": "(", r"\}": ")", "&&": "and", "<>": "!="}
# What the names of Python's modules and of Maxima are called here.
PYTHON_MATH_NAMES = {
    **{"e": "ExponentialE", "i": "ImaginaryI", "j": "ImaginaryI", "cbrt": "CubeRoot", "tau": "math.tau"},
    **{"euler": "EulerGamma", "euler_gamma": "EulerGamma", "catalan": "Catalan", "phi": "GoldenRatio"},
}
MAXIMA_NAMES = PYTHON_MATH_NAMES | {"gamma": "EulerGamma"}
OPENING_BRACKET = re.compile(r"\s*(?:\\left\s*)?[(\[]")

CharSpan = tuple[int, int]


class TokenStream:
    """`words` ends with END. Their places in the text are found only when they are needed.

    `meanings` has the name in the tree for each word that the rest of the problem gives a meaning, as it may to e.
    """

    def __init__(self, text: str, words: list[str], places: list[CharSpan] | None = None, is_latex: bool = False):
        self.text, self.tokens, self.is_latex = text, words, is_latex
        self.meanings: Mapping[str, str] = {}
        if places:
            self.char_spans = places

    @cached_property
    def char_spans(self) -> list[CharSpan]:
        return [match.span() for match in SIMPLE_TOKEN.finditer(self.text)] + [(len(self.text),) * 2]

    @cached_property
    def token_counts(self) -> Counter[str]:
        return Counter(self.tokens)

    @cached_property
    def is_mathematica(self) -> bool:
        """In Mathematica a space is a multiplication sign, and a name is never a function unless [ follows."""
        return bool(re.search(r"(?:Sqrt|Integrate|Exp|Log|(?:Sin|Cos|Tan|Cot|Sec|Csc)h?)\[", self.text))

    @cached_property
    def is_maple(self) -> bool:
        """Whether the text is a call of int with Maple's range, a..b."""
        return bool(re.match(r"(?s)\s*[Ii]nt\s*\(.*\.\.", self.text))

    def touches_previous(self, index: int) -> bool:
        """Whether a word follows the one before it with nothing between."""
        return index > 0 and self.char_spans[index - 1][1] >= self.char_spans[index][0]

    def has_no_break_before(self, index: int) -> bool:
        """Whether a word follows the one before it on the same line, with no tab between."""
        return not re.search(
            r"[\t-\r\x85\u2028\u2029]", self.text[self.char_spans[index - 1][1] : self.char_spans[index][0]]
        )

    def char_span(self, start: int, end: int) -> CharSpan:
        return self.char_spans[start][0], self.char_spans[max(start, end - 1)][1]

    def excerpt(self, start: int, end: int) -> str:
        """The words from `start` up to `end` as they were typed, shortened and safe to print."""
        typed = "".join(c if c.isprintable() else " " for c in self.text[slice(*self.char_span(start, end))])
        return typed if len(typed) <= 40 else f"{typed[:18]}...{typed[-18:]}"

    def replace(self, start: int, end: int, words: list[str]) -> None:
        """Put other words in place of those from `start` up to `end`. They point at the same text."""
        self.char_spans[start:end] = [self.char_span(start, end)] * len(words)
        self.tokens[start:end] = words

    def cut(self, start: int, end: int) -> TokenStream:
        """Take out the words from `start` up to `end`, and return them."""
        part = self.copy(start, end)
        self.replace(start, end, [])
        return part

    def copy(self, start: int, end: int) -> TokenStream:
        """The words from `start` up to `end`."""
        part = TokenStream(self.text, [*self.tokens[start:end], END], self.char_spans[start : end + 1], self.is_latex)
        part.meanings = self.meanings
        return part

    def error(self, message: str, start: int, end: int = 0) -> InputError:
        return InputError(message, self.text, *self.char_span(start, end))


def tokenize(text: str) -> TokenStream:
    """It never fails: a character that means nothing is a word of its own, for the parser to refuse."""
    if SIMPLE_TEXT.fullmatch(text):
        return TokenStream(text, [*SIMPLE_TOKEN.findall(text), END])
    # Someone who writes * for products does not mean a name as the product of its letters.
    is_latex = "*" not in text and bool(re.search(r"\\[A-Za-z,(]|[\^_]\{|\$", SYMBOL_CALL_PATTERN.sub("", text)))
    if text.isascii():
        found = list(_tokens_with_spans(text, is_latex))
    else:
        plain, origin = transcribe(text)
        found = [
            (word, (origin[start][0], origin[end - 1][1])) for word, (start, end) in _tokens_with_spans(plain, is_latex)
        ]
        found = [(_restore_quoted_name(word, text[slice(*place)]), place) for word, place in found]
    # Maple ends a line with a colon. After a lone word, that is more likely a label's.
    while found and (found[-1][0] in (";", ",", ".") or (found[-1][0] == ":" and len(found) > 2)):
        found.pop()
    found.append((END, (len(text), len(text))))
    return TokenStream(text, [word for word, _ in found], [place for _, place in found], is_latex)


def _restore_quoted_name(word: str, typed: str) -> str:
    """A name in quotation marks keeps its own characters."""
    match = SYMBOL_CALL_PATTERN.search(typed) if SYMBOL_CALL_PATTERN.fullmatch(word) else None
    return match[0] if match else word


def canonical_spelling(name: str) -> str:
    """The name that text has for a SymPy symbol's: alpha for α and for \\alpha."""
    words = tokenize(name).tokens
    return ALIASES.get(words[0], words[0]) if len(words) == 2 else name


@cache
def _token_pattern(is_latex: bool) -> re.Pattern[str]:
    font = r"\\(?:mathrm|mathit|text|textrm|operatorname)"
    below = rf"\{{\s*\\?[A-Za-z0-9]+\s*\}}|\{{{font}\{{[A-Za-z0-9]+\}}\}}|\\[a-z]+|[A-Za-z0-9]"
    below += "" if is_latex else "+"
    name = "[A-Za-z]+" if is_latex else r"[A-Za-z](?:[A-Za-z0-9]|_(?![{\\]))*"
    greek = "".join(GREEK_LETTERS)
    return re.compile(
        rf"""
        (?P<long>\\\[[A-Z][A-Za-z]+\])
        |(?P<cases>\\(?:begin|end)\{{d?cases\}}|\\\\(?:\[[0-9.]+[a-z]{{2}}\])?)
        |(?P<bar>\\(?:left|right)\s*(?:\||\\[lr]?vert(?![A-Za-z])))
        |(?P<space>[\s$~]+|\\(?:math)?rm\s+(?=e\b)|\\[,;:!\s()\[\]]|\\(?:begin|end)\{{(?:equation|displaymath|align)\*?\}}
            |\\(?:left|right|[bB]igg?[lr]?|q?quad|(?:display|text)style|(?:no)?limits)(?![A-Za-z]))
        |(?P<differential>{font}\s*\{{\s*d\s*\}}|\{{\\(?:math)?rm\s+d\}}|\\mathrm\s+d)
        |(?P<unit>\\mathrm\s*\{{\s*[ij]\s*\}}(?!_))
        |(?:(?:sp|sy|sym|sympy)\.)?(?P<quoted>{SYMBOL_CALL_PATTERN.pattern})
        |(?P<number>{NUMBER_PATTERN})
        |(?:(?:np|numpy|jnp|torch|c?math|Math|mp(?:math)?(?=\.(?:[ej]|euler|catalan|phi)\b))\.(?P<numeric>{NAME_PATTERN})
            |%(?P<maxima>pi|e|i|gamma|phi|m?inf|(?:plus|minus)Infinity)\b)
        |(?P<half>(?:sp\.|sympy\.)?S\.Half\b)
        |(?:{font}\s*\{{\s*(?P<upright>[A-Za-z]+)\s*\}}|(?P<command>\\[A-Za-z]+)|(?P<greek>[{greek}][0-9]*)
            |(?:(?:sp|sy|sym|sympy|mp|mpmath)\.)?(?:S\.(?=\w*Infinity))?(?P<name>{name}))
            (?:(?<!\\int)(?<!\\iint)(?<!\\iiint)(?<!\\iiiint)_(?P<below>{below}))?
        |(?P<sign>\*\*|[<>=!]=|<>|&&|->|::|\.\.+|\.[*/^]|\\[{{}}]|.)
        """,
        re.VERBOSE | re.DOTALL,
    )


def _tokens_with_spans(text: str, is_latex: bool) -> Iterator[tuple[str, CharSpan]]:
    last = ""
    for match in _token_pattern(is_latex).finditer(text):
        for word, place in _tokens_of_match(match, is_latex, last):
            yield (last := word), place


def _is_request_word(match: re.Match[str]) -> bool:
    """Whether a run of letters in LaTeX is a word of a request, as in: integrate \\sqrt{x} from 0 to 1."""
    return bool(match[0].lower() in REQUEST_WORDS and re.search(r"(?i)^\s*n?int(egra(te|l))?\b|\bfrom\b", match.string))


@lru_cache(maxsize=1)
def has_relation(text: str) -> bool:
    return bool(re.search(r"[<>≤⩽≦≥⩾≧≠∈]|[!=]=|::|\\(?:[lg]t|[lgn]eq?(?:slant)?)(?![A-Za-z])|cases\}", text))


def _is_single_token(match: re.Match[str]) -> bool:
    """Whether a run of letters in LaTeX is one word. In max(x + 1) it is a product, as it is in \\frac{or}{2}."""
    word, text = match["name"], match.string
    if (
        word.lower() in STEP_FUNCTION_SPELLINGS
        and OPENING_BRACKET.match(text, match.end())
        and (len(word) > 4 or "," in text)
    ):
        return True
    is_logic = word.lower() in CONDITION_WORDS and has_relation(text)
    has_function = EMBEDDED_FUNCTION_NAME.search(word) or re.search("sec|csc|cot", word)
    return bool(is_logic or is_known_name(word) or has_function or _is_request_word(match))


def _tokens_of_match(match: re.Match[str], is_latex: bool, last: str) -> Iterator[tuple[str, CharSpan]]:
    """The words for one match, with their places. `last` is the word before."""
    word, (start, end) = match[0], match.span()
    if match["space"]:
        return
    if match["long"]:
        name = word[2:-1]
        word = name.lower() if name.lower() in GREEK_NAMES or name == "Pi" else COMMAND_TOKENS.get(name, word)
    elif match["cases"]:
        word = word[:2] if word[1] == "\\" else word.replace("dcases", "cases")
    elif match["bar"]:
        word = r"\lvert" if word.startswith(r"\left") else r"\rvert"
    elif match["differential"]:
        word = r"\dd"
    elif match["unit"]:
        word = "ImaginaryI"
    elif match["quoted"]:
        word = match["quoted"]
    elif match["number"]:
        if last == r"\frac" and len(word) == 2 and word.isdigit():
            yield word[0], (start, start + 1)
            word, start = word[1], start + 1
    elif name := match["numeric"] or match["maxima"]:
        word = (MAXIMA_NAMES if match["maxima"] else PYTHON_MATH_NAMES).get(name, name)
    elif match["half"]:
        yield from ((part, (start, end)) for part in "(1/2")
        word = ")"
    elif match["sign"]:
        word = OPERATOR_ALIASES.get(word, word)
    else:
        word = match["upright"] or match["name"] or match["command"] or match["greek"]
        if match["greek"]:
            word = GREEK_LETTERS[word[0]] + word[1:]
        elif match["command"]:
            word = (
                word[1:]
                if is_known_name(word[1:]) and word[1:] not in COMMAND_TOKENS
                else COMMAND_TOKENS.get(word[1:], word)
            )
        elif is_latex and match["name"] and not _is_single_token(match):
            yield from ((letter, (start + k, start + k + 1)) for k, letter in enumerate(word[:-1]))
            word, start = word[-1], start + len(word) - 1
        if match["below"]:
            word += "_" + re.findall("[A-Za-z0-9]+", match["below"])[-1]
    yield word, (start, end)
