"""Constant fields and function fields, and polynomials and matrices over them, on FLINT arithmetic."""
