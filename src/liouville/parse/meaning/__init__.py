"""What parsed input means: builders that text and SymPy input share, and checks that refuse a second reading.

The builders take expressions and return expressions. Read `step_functions` first, which builds Abs, Max, Piecewise and
conditions; `real_functions` rewrites those with radicals, and `known_values` evaluates the likes of cos(π/2).

The checks take a `Source` or a `Problem`, once the variable is known, and raise InputError: `ambiguities` for names
such as ax, `constant_names` for e, E, I, i and j, `exponents` for e^2x, and `branches` for ∛u where u is negative.
"""
