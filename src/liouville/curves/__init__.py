"""Algebraic curves as covers of the x-line: integral bases, divisors, and reduction modulo primes.

A function field comes in; a curve with an integral basis goes out, and answers on its divisors and differentials. Read
`curve` first. `integral_basis` builds a general curve, and `order` multiplies in its basis. `divisors` adds divisors;
`torsion` decides whether one has finite order, with `good_reduction` and `class_order`. `cartier` is a quicker proof
that a differential is not elementary.
"""
