"""Text input: from a string, in plain, LaTeX or another system's syntax, to a `ParsedInput`.

Read `statement` first: it has the entry points. `unicode` and `lexer` turn the string into tokens. The parser is one
chain of subclasses: `parser` (arithmetic), `condition_notation`, `step_notation`, and `notation` (functions and roots).
What may surround the integrand is read by `integral_signs` (∫), `differential` (dx), `calls` (integrate(f, x)) and
`request` (English). `function_names` refuses unknown functions such as u(t - 1).
"""
