"""Definite integrals that are found without an antiderivative, from classical formulas.

In come a differential r·H·dx, with r rational and H hyperexponential, and the two ends of an interval. Out goes the
exact value, in beta functions, Gauss's ₂F₁ or residues. `euler` is the only module.
"""
