from .errors import InputError
from .models.problem import Problem
from .pipeline import solve
from .syntax.parser import parse


def integrate(f, x="x", where=None):
    return solve(Problem(parse(f), x, {k: parse(v) for k, v in (where or {}).items()}))
