"""Typeset the manual's formulas as MathML when it is built, and let dotted names wrap."""

import html
import logging
import re

from latex2mathml.converter import convert

# What arithmatex makes of $...$ and $$...$$ outside code, with any punctuation that has to stay on the same line.
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>([.,:;)]*)', re.DOTALL)
DOTTED_NAME = re.compile(r"<code>[A-Za-z_]\w*(?:\.\w+){2,}</code>")


def _typeset(match: re.Match[str]) -> str:
    tag, latex, punctuation = match[1], html.unescape(match[2]), match[3]
    # The prime's glyph is raised already, so as a superscript it would be tiny and too high.
    mathml = convert(latex.replace("'", "′"), display="block" if tag == "div" else "inline")
    if "\\" in mathml:  # latex2mathml copies a command that it does not know.
        logging.getLogger("mkdocs.hooks").warning("Unknown LaTeX command in %s", latex)
    # Space as TeX does: nothing around a slash, and a little around ± and a name such as log.
    mathml = mathml.replace("<mo>&#x0002F;", '<mo lspace="0" rspace="0">/')
    mathml = mathml.replace("<mi>&#x000B1;</mi>", "<mo>±</mo>")
    mathml = re.sub(r"<mi>(?=[a-z]{2})", '<mi class="function">', mathml)
    return f'<{tag} class="formula">{mathml}{punctuation}</{tag}>'


def on_page_content(content: str, **_: object) -> str:
    content = DOTTED_NAME.sub(lambda name: name[0].replace(".", ".<wbr>"), content)
    return FORMULA.sub(_typeset, content)
