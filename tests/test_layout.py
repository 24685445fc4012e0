"""`lint-imports` holds the packages to their order. These are the rules that it cannot see."""

import ast
import re
from pathlib import Path
from pkgutil import resolve_name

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


def test_every_package_says_what_to_read_first():
    for path in PACKAGE.glob("*/**/__init__.py"):
        modules = {child.stem for child in path.parent.iterdir()}
        assert modules & set(re.findall(r"`(\w+)", ast.get_docstring(ast.parse(path.read_text("utf-8"))))), path


def test_the_manual_names_only_modules_and_functions_that_exist():
    packages = "|".join(path.parent.name for path in PACKAGE.glob("*/__init__.py"))
    root = Path(__file__).parents[1]
    missing = []
    for page in [root / "README.md", *root.glob("docs/**/*.md")]:
        for name in re.findall(rf"`((?:{packages})(?:\.\w+)+)`", page.read_text("utf-8")):
            try:
                resolve_name(f"liouville.{name}")
            except (ImportError, AttributeError):
                missing.append((page.name, name))
    assert not missing
