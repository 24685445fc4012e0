"""Expression trees, and their passage from and to text and SymPy."""
