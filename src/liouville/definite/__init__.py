"""Integrals along the real line: definite ones, and antiderivatives without jumps."""
