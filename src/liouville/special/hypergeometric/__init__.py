"""Integrate a rational multiple of symbolic powers, such as xᵐ(1 + x²)ⁿ, as an expression in Gauss's ₂F₁.

Read `gauss` first. `terms` finds such multiples in a remainder, `form` is one as a differential, and `pullback` has the
changes of variable that it goes through.
"""
