"""Rewrite rational functions of tan(θ/2) in sin θ and cos θ, and those of exp θ in sinh θ and cosh θ."""

from __future__ import annotations

from functools import reduce
from operator import mul, truediv

from ..algebra.element import Poly, coefficients_by_power
from ..algebra.tower import polynomial_ring
from ..expr.binding import free
from ..expr.tree import Call, Expr, Sum, add, as_product, call, multiply, multiply_powers, power, shortest, walk
from ..fields.renderer import Renderer
from ..signs.elimination import RadicalRing

PolyFactors = list[tuple[Poly, int]]


def in_sine_and_cosine(product: Expr, monomial: Expr, sine: Call, x: str) -> Expr:
    """Return a product with its integer powers of polynomials in a `monomial` written in the `sine` and its cosine.

    The monomial is tan(θ/2) for sin θ, or exp θ for sinh θ. The product may be any expression, as one factor.
    """
    coefficient, factors = as_product(product)
    chosen = [(base, k) for base, k in factors if type(k) is int and _has_term_with(base, monomial)]
    if not chosen:
        return product
    cosine = Call("cos" + sine.name[3:], sine.arguments)
    converted = multiply_powers(1, chosen)
    ring = RadicalRing(Sum((converted, sine, cosine)))
    c, s, t = (truediv(*ring.to_fraction(atom)) for atom in (cosine, sine, monomial))  # cos(π/5) has a scale
    num, den = ring.to_fraction(converted)
    conic = _Conic(t, s, c, sine.name == "sinh")
    num, den = conic.convert(num, den)
    others = multiply_powers(coefficient, [pair for pair in factors if pair not in chosen])
    return multiply(others, _render_quotient(num, den, ring, x))


def _has_term_with(node: Expr, monomial: Expr) -> bool:
    """Whether a node is the monomial, or a sum or a product that has it outside of all calls and roots."""
    if isinstance(node, Sum):
        return any(_has_term_with(term, monomial) for term in node.terms)
    factors = as_product(node)[1]
    if factors == ((node, 1),):
        return node == monomial
    return any(type(k) is int and _has_term_with(base, monomial) for base, k in factors)


class _Conic:
    """The variables of a polynomial ring for a monomial `t`, and for the sine `s` and the cosine `c` of its angle."""

    def __init__(self, t: Poly, s: Poly, c: Poly, is_hyperbolic: bool):
        self.t, self.s, self.c, self.is_hyperbolic = t, s, c, is_hyperbolic
        self.position = t.degrees().index(1)

    def convert(self, num: Poly, den: Poly) -> tuple[Poly, Poly]:
        """Return a quotient of polynomials in t as one in s and c, factor by factor; a power of exp θ may stay."""
        one = self.t**0
        unit = self.t if self.is_hyperbolic else 1 + self.c
        sides, excess = [], 0
        for poly, sign in (num, 1), (den, -1):
            content, factors = poly.factor()
            total = one * content
            for base, k in self._with_even_degrees([(base, int(k)) for base, k in factors]):
                half = 0 if self.is_hyperbolic and base == self.t else -(-self._degree(base) // 2)
                total *= (self._homogenise(base, half) if half else base) ** k
                excess += sign * half * k
            sides.append(total)
        # Each factor was divided by t or by (1 + t²)/2, which is 1/(1 + c), to half its degree.
        excess = excess if self.is_hyperbolic else -excess
        return sides[0] * unit ** max(excess, 0), sides[1] * unit ** max(-excess, 0)

    def _degree(self, poly: Poly) -> int:
        """Return a polynomial's degree in t."""
        return int(poly.degrees()[self.position])

    def _with_even_degrees(self, factors: PolyFactors) -> PolyFactors:
        """Return an equal product in which the factors of odd degree, other than t, are multiplied up to even ones."""
        even = [(base, k) for base, k in factors if self._degree(base) % 2 == 0 or base == self.t]
        odd = sorted((pair for pair in factors if pair not in even), key=lambda pair: pair[1])
        singles: list[Poly] = []
        while odd:
            base, k = odd.pop()
            if odd and (odd[-1][1] == k or k % 2):
                other, j = odd.pop()
                even.append((base * other, j))
                odd = sorted([*odd, (base, k - j)] if k > j else odd, key=lambda pair: pair[1])
            else:
                even += [(base * base, k // 2)] if k > 1 else []
                singles += [base] if k % 2 else []
        return [*even, (reduce(mul, singles), 1)] if singles else even

    def _homogenise(self, poly: Poly, half: int) -> Poly:
        """Return poly/t^half, or for a tangent poly·(1 + c)^half, as a polynomial in s and c with the fewest terms."""
        s, c = self.s, self.c
        total = s * 0
        for k, coefficient in coefficients_by_power(poly, self.position):
            if self.is_hyperbolic:
                total += coefficient * (c + s if k > half else c - s) ** abs(k - half)
            else:
                total += coefficient * (1 - c) ** (k // 2) * s ** (k % 2) * (1 + c) ** (half - (k + 1) // 2)
        square = c * c - 1 if self.is_hyperbolic else 1 - c * c
        other_square = 1 + s * s if self.is_hyperbolic else 1 - s * s
        return min(_without_square(total, s, square), _without_square(total, c, other_square), key=len)


def _without_square(poly: Poly, variable: Poly, square: Poly) -> Poly:
    """Return a polynomial with `square` for the square of a multiple of a `variable`, so that it is linear in that."""
    terms, scale = coefficients_by_power(poly, variable.degrees().index(1)), variable.leading_coefficient()
    return sum((c / scale**k * square ** (k // 2) * variable ** (k % 2) for k, c in terms), poly * 0)


def _render_quotient(num: Poly, den: Poly, ring: RadicalRing, x: str) -> Expr:
    """Render a quotient of polynomials in a ring's atoms in factors, each collected by the functions of x."""
    atoms = sorted(ring.atoms.items(), key=lambda pair: (x not in free(pair[1]), pair[1] == x))
    varying = sum(x in free(atom) for _, atom in atoms)
    names = tuple("x" if index == varying - 1 else f"v{index}" for index in range(len(atoms)))
    target = polynomial_ring(names)
    images = [target.zero] * ring.context.nvars()
    meanings: dict[str, Expr] = {}
    for (position, atom), name, variable in zip(atoms, names, target.variables):
        if (scale := ring.scales[position]).is_constant():
            images[position], meanings[name] = variable * scale.leading_coefficient(), atom
        else:
            images[position], meanings[name] = variable, ring.to_expression(ring.context.gen(position))
    common = num.gcd(den)
    sides = ((side / common).compose(*images, ctx=target.context) for side in (num, den))
    return Renderer(meanings, varying_symbols=(x,)).render_quotient(*sides)


def with_angle_functions(node: Expr, monomial: Expr, sine: Call, x: str) -> Expr:
    """Return a sum of logarithms and inverse tangents with their arguments in the `sine` and its cosine.

    The logarithm of a product becomes a sum of logarithms, so the result is equal up to a locally constant term.
    """
    if monomial not in walk(node):
        return node
    if isinstance(node, Sum):
        return add(*(with_angle_functions(term, monomial, sine, x) for term in node.terms))
    if not isinstance(node, Call):
        coefficient, factors = as_product(node)
        return multiply(coefficient, *(power(with_angle_functions(base, monomial, sine, x), k) for base, k in factors))
    if node.name not in ("log", "atan", "atanh"):
        return node
    argument = in_sine_and_cosine(node.arguments[0], monomial, sine, x)
    if node.name != "log":
        return shortest(call(node.name, argument), node)
    return add(*(multiply(k, call("log", base)) for base, k in as_product(argument)[1] if x in free(base)))
