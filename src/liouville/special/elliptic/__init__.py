"""Integrate a differential with four branch points of order 2 in Legendre's F, E and Π, with elementary terms.

Read `legendre` first. `amplitudes` chooses φ and m, and `real_samples` helps it to keep φ off the branch cuts.
"""
