"""From text, LaTeX and SymPy to a problem made of trees, within the limits on input."""
