"""Integrate a rational multiple of symbolic powers, such as xᵐ(1 + x²)ⁿ, as an expression in Gauss's ₂F₁.

Read `gauss` first. `pullback` has the differential, and the changes of variable that it goes through.
"""
