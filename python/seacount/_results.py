"""The results of the commands. Their attributes are the fields of the command's JSON."""

from typing import Any, TypeVar

from . import _foreign, _native
from ._curve import Curve
from ._numbers import Element, shown


class Result:
    """The base of all results. `str` gives what the command prints, and `to_dict` every field."""

    _brief: tuple[str, ...] = ()

    def __init__(self, answer: "_native.Answer") -> None:
        fields, self._text, curve = answer
        self._curve = None if curve is None else Curve._wrap(curve)
        self.__dict__.update(fields)

    def to_dict(self) -> dict[str, Any]:
        """Every field that this result has."""
        return {key: value for key, value in self.__dict__.items() if not key.startswith("_")}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(frozenset(item for item in self.to_dict().items() if not isinstance(item[1], list | dict)))

    def __str__(self) -> str:
        return str(self._text)

    def __repr__(self) -> str:
        fields = ", ".join(f"{key}={shown(getattr(self, key))}" for key in self._brief)
        return f"{type(self).__name__}({fields})"


class CurveResult(Result):
    """A result that has a curve. The curve's coefficients are fields too: `a` and `b`, `d`, or `a1` to `a6`."""

    p: int
    a: Element
    b: Element

    @property
    def curve(self) -> Curve:
        """The curve."""
        assert self._curve is not None
        return self._curve


R = TypeVar("R", bound=CurveResult)


def about(curve: Curve, result: R) -> R:
    """A result for this curve. A tower was counted in another basis, so what rests on that basis is left out."""
    if curve._is_tower:
        hidden = _foreign.in_basis(result.to_dict())
        for key in hidden:
            delattr(result, key)
        result._text = "\n".join(line for line in str(result).split("\n") if line.split(" = ")[0] not in hidden)
        result._curve = curve
    return result


class Count(CurveResult):
    """The number of points of a curve."""

    _brief = ("order", "trace")
    order: int
    trace: int
    twist_order: int
    j: Element
    method: str


class PrimeCount(Result):
    """The number of points of a curve over Q modulo one prime."""

    _brief = ("p", "order")
    p: int
    order: int
    trace: int


class PointOrder(CurveResult):
    """The order of a point. If factoring ran out of time it is None, and the two bounds differ."""

    _brief = ("point_order",)
    point_order: int | None
    point_order_divides: int
    point_order_multiple_of: int
    order: int


class Estimate(Result):
    """The forecast of a count's time on one thread."""

    _brief = ("seconds",)
    seconds: float
    primes: int = 0
    largest_prime: int | None = None
    phases: dict[str, float] | None = None
    gpu: dict[str, str | int | float] | None = None


class TraceResidues(CurveResult):
    """The possible values of the trace modulo a prime. An Elkies prime leaves one."""

    _brief = ("level", "values")
    level: int
    values: list[int]


class Verification(CurveResult):
    """The check of a claim. It is true if the claim is correct."""

    _brief = ("correct", "reason")
    order: int
    correct: bool
    proved: bool
    checked: list[str]
    reason: str
    seed_check: str | None = None

    def __bool__(self) -> bool:
        return self.correct


class Info(CurveResult):
    """A curve's group and security. What factoring left open is None, and `to_dict` has bounds on it."""

    _brief = ("order", "criteria")
    j: Element
    trace: int
    supersingular: bool
    order: int
    order_factors: list[list[int]]
    order_unfactored: int
    largest_prime: int | None
    anomalous: bool
    embedding_degree: int | None
    rho_bits: float | None
    group: list[int] | None
    gx: Element | None = None
    gy: Element | None = None
    cm_discriminant: int | None
    twist_order: int
    twist_order_factors: list[list[int]]
    twist_largest_prime: int | None
    twist_rho_bits: float | None
    combined_attack_bits: float | None
    criteria: dict[str, str]


class Group(CurveResult):
    """A curve that has been found or built. (gx, gy) has the prime order `order // cofactor`.

    `pem` has explicit parameters for OpenSSL, if they can describe the field.
    """

    _brief = ("curve", "order")
    order: int
    cofactor: int
    twist_order: int
    gx: Element | None
    gy: Element | None
    pem: str | None


class Found(Group):
    """A curve of a search."""

    seed: str | None = None
    candidate: int
    reproduce: str
    procedure: str | None = None


class CmCurve(Group):
    """A curve with complex multiplication."""

    j: int
    discriminant: int
    seed: str | None


class Status(Result):
    """What a work directory holds. `kind` is "count" or "search", and the other kind's fields are None."""

    _brief = ("kind",)
    kind: str
    bits_known: int | None = None
    bits_needed: int | None = None
    primes_done: int | None = None
    seconds_spent: float | None = None
    seconds_left: float | None = None
    done: bool | None = None
    order: int | None = None
    candidates_tried: int | None = None
    curves_found: int | None = None


class StandardCurve(CurveResult):
    """A curve that is known by name."""

    _brief = ("name",)
    name: str
    aliases: list[str]
    identifiers: list[str]
    bits: int


class ModularPolynomial(Result):
    """Φ(x, y), where coefficients[a][b] goes with xᵃyᵇ, or Φ(at, x) as one list with the constant first."""

    _brief = ("level", "invariant", "at")
    level: int
    invariant: str
    p: int | None = None
    at: int | None = None
    coefficients: list[Any]
    derivative: list[Any] | None = None
    second_derivative: list[Any] | None = None


class ClassPolynomial(Result):
    """A class polynomial, with the constant first."""

    _brief = ("discriminant",)
    discriminant: int
    invariant: str = "j"
    p: int | None = None
    coefficients: list[int]


class Isogeny(CurveResult):
    """A normalized isogeny from y² = x³ + domain_a·x + domain_b to `curve`. Polynomials have their constant first.

    With `maps`, it takes (x, y) to (x_numerator/x_denominator, y·y_numerator/y_denominator). An isomorphism at the end
    of a path has degree 1, and takes (x, y) to (scale²·x, scale³·y).
    """

    _brief = ("degree", "j")
    degree: int
    j: Element
    domain_a: Element
    domain_b: Element
    kernel: list[Element]
    scale: Element | None = None
    x_numerator: list[Element] | None = None
    x_denominator: list[Element] | None = None
    y_numerator: list[Element] | None = None
    y_denominator: list[Element] | None = None


class Volcano(Result):
    """A curve's place on its volcano, where level 0 is the surface."""

    _brief = ("degree", "depth", "level")
    degree: int
    depth: int
    level: int
    path_to_surface: list[int]
    path_to_floor: list[int]
    picture: str | None = None
    whole: bool | None = None


class EndomorphismRing(Result):
    """End(E). For an ordinary curve, `reason` says why a field is None."""

    _brief = ("supersingular", "discriminant", "conductor")
    supersingular: bool
    discriminant: int | None = None
    conductor: int | None = None
    fundamental_discriminant: int | None = None
    trace: int | None = None
    reason: str | None = None
