"""Expressions along the real line: exact constants, the points where a formula breaks, series and quadrature."""
