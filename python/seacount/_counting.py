"""The commands that count a curve, or judge it by its order."""

from collections.abc import Iterable
from typing import Literal, overload

from . import _native
from ._curve import Curve, CurveLike, handle
from ._errors import OutOfReachError
from ._numbers import Number, text, texts
from ._results import Count, Estimate, Info, PointOrder, StandardCurve, Status, TraceResidues, Verification, about
from ._settings import Directory, Gpu, ProgressOption, Settings, saving

Evaluator = Literal["weber", "gamma2", "classical"]


@overload
def count(
    curve: CurveLike,
    *,
    evaluator: Evaluator | None = None,
    workdir: Directory | None = None,
    threads: int | None = None,
    gpu: Gpu | None = None,
    progress: ProgressOption = False,
) -> Count: ...


@overload
def count(
    curve: CurveLike,
    *,
    evaluator: Evaluator | None = None,
    workdir: Directory,
    shard: tuple[int, int],
    threads: int | None = None,
    gpu: Gpu | None = None,
    progress: ProgressOption = False,
) -> None: ...


def count(
    curve: CurveLike,
    *,
    evaluator: Evaluator | None = None,
    workdir: Directory | None = None,
    shard: tuple[int, int] | None = None,
    threads: int | None = None,
    gpu: Gpu | None = None,
    progress: ProgressOption = False,
) -> Count | None:
    """Counts the points of a curve. The order has been tried on random points of the curve and its twist.

    With a `workdir` the count is saved as it goes, and the same call resumes it. With `shard=(i, n)` only that share
    is done and None is returned; a call without it then finishes. `evaluator` forces Algorithm 1 in one invariant.
    """
    curve = Curve.of(curve)
    with Settings(threads, progress, evaluator, gpu) as settings:
        answer = _native.count(handle(curve), saving(workdir, shard), settings)
    return None if answer is None else about(curve, Count(answer))


def estimate(curve: CurveLike, *, evaluator: Evaluator | None = None, gpu: Gpu | None = None) -> Estimate:
    """Forecasts the time of a count from samples taken on this machine."""
    return Estimate(_native.estimate(handle(curve), Settings(evaluator=evaluator, gpu=gpu)))


def trace_mod(
    level: Number,
    curve: CurveLike,
    *,
    evaluator: Evaluator | None = None,
    threads: int | None = None,
    gpu: Gpu | None = None,
    progress: ProgressOption = False,
) -> TraceResidues:
    """The possible values of the trace modulo a prime of at most 200,000."""
    curve = Curve.of(curve)
    with Settings(threads, progress, evaluator, gpu) as settings:
        return about(curve, TraceResidues(_native.trace_mod(text(level, "level"), handle(curve), settings)))


def verify(
    curve: CurveLike,
    order: Number | None = None,
    *,
    trace: Number | None = None,
    factors: Iterable[Number] = (),
    threads: int | None = None,
) -> Verification:
    """Checks an order or a trace without counting, or with neither all that the curve's file or text states.

    For a standard curve that is only named, those are its published order and generator.
    `factors` are known primes of the order or of the twist's order, which may allow a proof.
    """
    if order is not None and trace is not None:
        raise ValueError("give the order or the trace, not both")
    if isinstance(factors, str):
        raise TypeError("factors must be a list")
    primes = [text(factor, "each factor") for factor in factors]
    curve, claim = Curve.of(curve), texts(order=order, trace=trace)
    answer = _native.verify(handle(curve), claim["order"], claim["trace"], primes, Settings(threads))
    return about(curve, Verification(answer))


def info(
    curve: CurveLike, *, budget: float | None = None, threads: int | None = None, progress: ProgressOption = False
) -> Info:
    """Reports on a curve's group and security.

    Factoring takes at most about `budget` seconds: by default 10, and up to 120 where that settles a criterion.
    """
    curve = Curve.of(curve)
    with Settings(threads, progress) as settings:
        return about(curve, Info(_native.info(handle(curve), budget, settings)))


def point_order(
    curve: CurveLike,
    point: tuple[Number, Number] | list[Number],
    *,
    budget: float = 10,
    threads: int | None = None,
    progress: ProgressOption = False,
) -> PointOrder:
    """The order of the point (x, y), in the coordinates of the curve's own form.

    Factoring takes at most about `budget` seconds. If that is too little, there is a warning and a multiple.
    """
    if isinstance(point, str) or len(point) != 2:
        raise ValueError("the point must be a pair (x, y)")
    pair = ",".join(text(coordinate, "each coordinate") for coordinate in point)
    curve = Curve.of(curve)
    if curve._is_tower and not all(coordinate.lstrip("-").isdigit() for coordinate in pair.split(",")):
        raise OutOfReachError("over a tower of fields, the coordinates of a point must be integers")
    with Settings(threads, progress) as settings:
        return about(curve, PointOrder(_native.point_order(handle(curve), pair, budget, settings)))


def status(workdir: Directory) -> Status:
    """How far the count or search in a work directory has come."""
    return Status(_native.status(workdir, Settings()))


def curves() -> list[StandardCurve]:
    """The curves that are known by name."""
    return [StandardCurve(answer) for answer in _native.curves()]
