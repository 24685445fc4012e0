"""`lint-imports` holds the packages to their order. These are the rules that it cannot see."""

import ast
from pathlib import Path

import liouville

PACKAGE = Path(liouville.__file__).parent
# What is slow to import, and the modules that import it at their top.
HEAVY = {"sympy", "tqdm", "subprocess", "json", "rationalising", "plot", "solver"}
HEAVY |= {"function", "sympy_input"}


def test_a_function_imports_only_what_is_heavy():
    trees = [ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")]
    functions = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    imports = [
        node for function in functions for node in ast.walk(function) if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    modules = {getattr(node, "module", None) or node.names[0].name for node in imports}
    assert not [module for module in modules if HEAVY.isdisjoint(module.split("."))]
