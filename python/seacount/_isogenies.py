"""The commands of modular polynomials, isogenies and complex multiplication."""

from typing import Literal, overload

from . import _native
from ._curve import Curve, CurveLike, handle
from ._errors import OutOfReachError
from ._numbers import Number, text, texts, within
from ._results import ClassPolynomial, CmCurve, EndomorphismRing, Isogeny, ModularPolynomial, Volcano
from ._settings import Gpu, ProgressOption, Settings

Invariant = Literal["j", "gamma2", "weber"]
Algorithm = Literal[1, 2, "hybrid"]


@overload
def modpoly(
    level: Number,
    *,
    invariant: Invariant = "j",
    p: Number | None = None,
    at: Number | None = None,
    algorithm: Algorithm | None = None,
    derivatives: bool = False,
    threads: int | None = None,
    gpu: Gpu | None = None,
    progress: ProgressOption = False,
) -> ModularPolynomial: ...


@overload
def modpoly(
    level: Number,
    *,
    invariant: Invariant = "j",
    p: Number | None = None,
    at: list[Number],
    algorithm: Algorithm | None = None,
    derivatives: bool = False,
    threads: int | None = None,
    gpu: Gpu | None = None,
    progress: ProgressOption = False,
) -> list[ModularPolynomial]: ...


def modpoly(
    level: Number,
    *,
    invariant: Invariant = "j",
    p: Number | None = None,
    at: Number | list[Number] | None = None,
    algorithm: Algorithm | None = None,
    derivatives: bool = False,
    threads: int | None = None,
    gpu: Gpu | None = None,
    progress: ProgressOption = False,
) -> ModularPolynomial | list[ModularPolynomial]:
    """The modular polynomial Φ(x, y) of a prime level, over Z or mod p, or with `at` its value Φ(at, x).

    A list of points shares one pass, and gives a list. `derivatives` adds the first two in the first variable.
    """
    points = at if isinstance(at, list) else [] if at is None else [at]
    if isinstance(at, list) and not at:
        return []
    request = {
        "level": text(level, "level"),
        "invariant": invariant,
        "at": [text(point, "at") for point in points],
        "derivatives": derivatives,
        **texts(p=p, algorithm=algorithm),
    }
    with Settings(threads, progress, gpu=gpu) as settings:
        polynomials = [ModularPolynomial(answer) for answer in _native.modpoly(request, settings)]
    return polynomials if isinstance(at, list) else polynomials[0]


def classpoly(
    discriminant: Number,
    p: Number | None = None,
    *,
    invariant: Invariant = "j",
    algorithm: Literal["analytic", "crt"] | None = None,
    threads: int | None = None,
    progress: ProgressOption = False,
) -> ClassPolynomial:
    """The class polynomial of a negative discriminant, over Z or mod p. For j it is Hilbert's."""
    with Settings(threads, progress) as settings:
        answer = _native.classpoly(text(discriminant, "D"), texts(p=p)["p"], invariant, algorithm, settings)
    return ClassPolynomial(answer)


def isogenies(
    level: Number, curve: CurveLike, *, maps: bool = False, threads: int | None = None, progress: ProgressOption = False
) -> list[Isogeny]:
    """Every rational isogeny of a prime degree from a curve over a prime field. `maps` adds the rational maps."""
    with Settings(threads, progress) as settings:
        return [Isogeny(answer) for answer in _native.isogenies(text(level, "level"), handle(curve), maps, settings)]


def path(
    curve: CurveLike,
    to: CurveLike,
    *,
    budget: float = 3600,
    maps: bool = False,
    threads: int | None = None,
    progress: ProgressOption = False,
) -> list[Isogeny]:
    """A chain of isogenies between the short forms of two curves, or NoAnswerError if their orders differ.

    The last step may be an isomorphism. A search or a climb that is expected to take over `budget` seconds is refused.
    """
    curve, to = Curve.of(curve), Curve.of(to)
    if curve._is_tower or to._is_tower:
        raise OutOfReachError("over a tower of fields, a path cannot be given in the curves' own basis")
    with Settings(threads, progress) as settings:
        return [Isogeny(answer) for answer in _native.path(handle(curve), handle(to), budget, maps, settings)]


def volcano(
    level: Number,
    curve: CurveLike,
    *,
    format: Literal["dot", "svg"] | None = None,
    max_vertices: int = 500,
    threads: int | None = None,
    progress: ProgressOption = False,
) -> Volcano:
    """The place of an ordinary curve on its volcano of a prime degree. With a `format`, it is drawn too."""
    vertices = within(max_vertices, "max_vertices", 1, 100_000)
    with Settings(threads, progress) as settings:
        return Volcano(_native.volcano(text(level, "level"), handle(curve), format, vertices, settings))


def endring(
    curve: CurveLike,
    *,
    budget: float = 10,
    max_level: int = 2000,
    threads: int | None = None,
    progress: ProgressOption = False,
) -> EndomorphismRing:
    """Finds End(E). Volcanoes up to `max_level` are climbed, and larger primes are settled by relations.

    Factoring takes at most about `budget` seconds, and so does the search for each relation.
    """
    level = within(max_level, "max_level", 2, 200_000)
    with Settings(threads, progress) as settings:
        return EndomorphismRing(_native.endring(handle(curve), budget, level, settings))


@overload
def cm(
    discriminant: Number | None = None,
    p: Number | None = None,
    *,
    order: Number | None = None,
    bits: int | None = None,
    seed: str | int | None = None,
    cycle: Literal[False] = False,
    budget: float = 2,
    threads: int | None = None,
    progress: ProgressOption = False,
) -> CmCurve: ...


@overload
def cm(
    discriminant: Number | None = None,
    p: Number | None = None,
    *,
    order: Number | None = None,
    bits: int | None = None,
    seed: str | int | None = None,
    cycle: Literal[True],
    budget: float = 2,
    threads: int | None = None,
    progress: ProgressOption = False,
) -> tuple[CmCurve, CmCurve]: ...


def cm(
    discriminant: Number | None = None,
    p: Number | None = None,
    *,
    order: Number | None = None,
    bits: int | None = None,
    seed: str | int | None = None,
    cycle: bool = False,
    budget: float = 2,
    threads: int | None = None,
    progress: ProgressOption = False,
) -> CmCurve | tuple[CmCurve, CmCurve]:
    """A curve with complex multiplication, or NoAnswerError. Of D, p and the order, what is not given is found.

    With `bits`, p is drawn from `seed`. With `cycle`, the result is two curves of prime order, each over the field of
    the other's order. `budget` is the seconds for each number that has to be factored.
    """
    size = None if bits is None else within(bits, "bits", 0, 2**32 - 1)
    arguments = {"bits": size, "cycle": cycle, "budget": budget}
    with Settings(threads, progress) as settings:
        answers = _native.cm({**arguments, **texts(discriminant=discriminant, p=p, order=order, seed=seed)}, settings)
    return (CmCurve(answers[0]), CmCurve(answers[1])) if cycle else CmCurve(answers[0])
