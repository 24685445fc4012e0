"""The public functions. Each reads the user's arguments, has the packages below do the work, and returns a result.

Read `integrate` first. `integrate_many` does a batch, `doit` the integrals inside a SymPy expression, and `questions`
the other public functions. `annotations` has the types of their arguments.
"""
