"""From a tree to differentials on curves, and the map back. Every change of variable is made here."""
