"""Expression trees, and their way out: as text, as LaTeX and as SymPy expressions."""
