"""Exact arithmetic on FLINT: constant fields K, function fields over them, and their polynomials and matrices.

Elements of towers come in and go out; nothing here knows of expressions or integrals. A *prime* is an irreducible
polynomial in x, but a `Prime` is a prime number. Read `tower` first, and then `element` for its arithmetic.
`derivation` has d/dx, and `coordinates` linear maps on a tower; `polynomials`, `quotients` and `factoring` work in
K[x]; `linear` and `lattice` have matrices and K[x]-lattices; `modular` reduces modulo a prime number; `caching` has
lazy values and records.
"""
