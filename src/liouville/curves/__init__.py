"""Algebraic curves as covers of the x-line: integral bases, divisors, and reduction modulo primes."""
