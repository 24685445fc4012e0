"""From an expression to differentials on curves, and back."""
