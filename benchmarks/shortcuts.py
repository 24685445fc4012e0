"""What each shortcut saves: one typical integral with it, and with the general procedure alone."""

import time
from unittest import mock

import liouville

# The shortcut, the function that takes it, what that returns when it declines, and an integrand.
SHORTCUTS = [
    ("Own curve", "api.pipeline.own_curve", None, "2*x/(5*(x**2 + 3)**(4/5)*(1 + (x**2 + 3)**(2/5)))"),
    ("Characters", "models.decision.has_plain_radicals", False, "sqrt(x)/(x + 2) + (x + 1)**(1/3)"),
    ("Change of variable", "models.decision.unnest", False, "sqrt(x + sqrt(x**2 + 4))/x"),
    ("Günther's logarithms", "integration.procedure.two_term_logarithm", None, "1/(x**5 + 2)**(1/5)"),
    ("Cartier operator", "integration.procedure.refute", None, "1/((x - 2)*sqrt(x**13 + x + 3))"),
    ("Eigenforms", "integration.procedure._eigenforms", [], "(x + 2)/(x*(x**4 + 16)**(1/4))"),
    (
        "Powers of a parameter",
        "integration.procedure._by_parameters",
        [],
        "(a + b*x)/((x**2 + x + 1)*(x**3 + 1)**(1/3))",
    ),
]


def measure(integrand):
    """The best of three times in milliseconds, and the answer's length."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        answer = str(liouville.integrate(integrand))
        times.append(time.perf_counter() - start)
    return min(times) * 1000, len(answer)


if __name__ == "__main__":
    print("| Shortcut | Integrand | Times slower without it | Answer's length with, without |")
    for name, function, refusal, integrand in SHORTCUTS:
        quick, short = measure(integrand)
        with mock.patch(f"liouville.{function}", return_value=refusal):
            slow, long = measure(integrand)
        print(f"| {name} | `{integrand}` | {slow / quick:.1f} | {short}, {long} |", flush=True)
