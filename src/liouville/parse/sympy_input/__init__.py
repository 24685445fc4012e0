"""SymPy input: from the caller's SymPy objects to a `Source`, and to facts about the symbols as plain data.

Read `expressions` first: it converts an expression, and treats what it does not know, such as f(t), as a named
constant. `constants` tests how those may be related, and `facts` adds SymPy's assumptions to the `Problem`. Each of the
three imports SymPy, so they are imported only when it is needed.
"""
