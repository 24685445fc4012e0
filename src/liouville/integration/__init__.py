"""The decision procedure: reduction, residues, logarithms, proofs of impossibility and the exact check."""
