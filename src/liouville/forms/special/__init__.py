"""Remainders as Legendre's elliptic integrals and Gauss's hypergeometric function."""
