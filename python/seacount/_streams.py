"""The commands that give their results one by one."""

from __future__ import annotations

import operator
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal, SupportsIndex, TypeVar

from . import _native
from ._counting import Evaluator
from ._curve import Curve, CurveLike, Form, parameters
from ._numbers import Number, text, texts, within
from ._results import Count, Found, PrimeCount, about
from ._settings import Directory, ProgressOption, Settings, saving

T = TypeVar("T")

MAX_COUNT = 2**64 - 1
SEED_BITS = 160
# A batch reads this many curves ahead for each thread, so that a slow one holds up no other.
CURVES_AHEAD = 64


class Stream(Iterator[T]):
    """Results that are computed in the background, and come in order.

    A bad row raises its exception in its turn, and the next call goes on after it. The work stops on Ctrl-C, on
    `close`, at the end of a `with`, and when the iterator is dropped.
    """

    def __init__(self, native: _native.Stream, make: Callable[[Any], T], settings: Settings) -> None:
        self._source, self._make, self._settings = native, make, settings

    def __next__(self) -> T:
        with self._settings:
            item = self._source.next()
        if item is None:
            raise StopIteration
        return self._make(item)

    def close(self) -> None:
        """Stops the work. A work directory is saved first."""
        self._source.close()

    def __enter__(self) -> Stream[T]:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Batch(Stream[Count]):
    """A native batch runs as far as the next item that is no curve. A new one begins after that."""

    def __init__(self, curves: Iterable[CurveLike], settings: Settings, progress: ProgressOption) -> None:
        self._curves = iter(curves)
        self._window = CURVES_AHEAD * (settings.threads or os.cpu_count() or 1)
        self._line = Settings(progress=progress)
        self._done = 0
        self._begin(settings)

    def _begin(self, settings: Settings) -> None:
        self._batch = _native.Batch(settings)
        self._unanswered: deque[Curve] = deque()
        self._obstacle: Exception | None = None
        super().__init__(self._batch.counts, Count, settings)

    def _read_ahead(self) -> None:
        try:
            while not self._obstacle and len(self._unanswered) < self._window:
                curve = Curve.of(next(self._curves))
                self._batch.feed(curve._handle)
                self._unanswered.append(curve)
        except Exception as error:  # noqa: BLE001 (It is raised in its turn, StopIteration too.)
            self._obstacle = error
            self._batch.end()

    def __next__(self) -> Count:
        self._read_ahead()
        if self._obstacle and not self._unanswered:
            error = self._obstacle
            if not isinstance(error, StopIteration):
                self._begin(self._settings)
            self._line.clear()
            raise error
        curve = self._unanswered.popleft()
        count = about(curve, super().__next__())
        self._done += 1
        self._line.report("counting curves", self._done, None, None)
        return count

    def close(self) -> None:
        self._obstacle, self._unanswered = StopIteration(), deque()
        self._batch.end()
        self._line.clear()
        super().close()


def count_all(
    curves: Iterable[CurveLike],
    *,
    evaluator: Evaluator | None = None,
    threads: int | None = None,
    progress: ProgressOption = False,
) -> Stream[Count]:
    """Counts many curves, each on one thread and with shared tables. `curves` is read a little ahead, never whole."""
    if isinstance(curves, str | os.PathLike):
        raise TypeError("curves must be an iterable of curves; for a file, give seacount.read(path)")
    return _Batch(curves, Settings(threads, evaluator=evaluator), progress)


def count_primes(
    first: Number,
    last: Number,
    *,
    ainvs: Iterable[Number] | None = None,
    a: Number | None = None,
    b: Number | None = None,
    d: Number | None = None,
    form: Form = "weierstrass",
    threads: int | None = None,
    progress: ProgressOption = False,
) -> Stream[PrimeCount]:
    """Counts one curve over Q modulo each prime of good reduction from `first` to `last`, both included."""
    settings, bounds = Settings(threads, progress), f"{text(first, 'first')}..{text(last, 'last')}"
    return Stream(_native.count_primes(parameters(form, ainvs, a=a, b=b, d=d), bounds, settings), PrimeCount, settings)


def read(path: str | os.PathLike[str], *, hex: bool = False, form: Form | None = None) -> Stream[Curve]:
    """The curves of a file in any format that the command reads. With `hex`, bare numbers are hexadecimal."""
    settings = Settings(threads=1)
    return Stream(_native.read(path, hex, form, settings), Curve._wrap, settings)


def _hex_seed(seed: object) -> object:
    """The seed of a published procedure, which is a string of bits. An integer stands for 160 of them."""
    if not isinstance(seed, SupportsIndex):
        return seed
    number = operator.index(seed)
    if not 0 <= number < 2**SEED_BITS:
        raise ValueError(f"an integer seed must be from 0 to 2^{SEED_BITS} - 1; give a longer one as a text in hex")
    return f"{number:0{SEED_BITS // 4}X}"


def search(
    p: Number | None = None,
    *,
    bits: int | None = None,
    modulus: str | None = None,
    degree: Number | None = None,
    procedure: Literal["x962", "brainpool", "rfc7748", "nums"] | None = None,
    form: Form | None = None,
    a: Number | None = None,
    seed: str | int | None = None,
    from_: Number | None = None,
    to: Number | None = None,
    step: Number | None = None,
    limit: int | None = None,
    cofactor: Number | None = None,
    twist_cofactor: Number | None = None,
    twist_secure: bool = False,
    count: int | None = None,
    workdir: Directory | None = None,
    shard: tuple[int, int] | None = None,
    threads: int | None = None,
    progress: ProgressOption = False,
) -> Stream[Found]:
    """The curves whose order is `cofactor` times a prime, over the field of `p` or over a prime of `bits` bits.

    Candidates are drawn from `seed`, or run in order from `from_` by `step` as far as `to`. The iterator ends after
    `count` curves, or when the candidates or their `limit` run out. With a `workdir` the search is saved as it goes.
    A `shard=(i, n)` yields nothing: it saves its share of `count` curves, which the search without it then gives.
    A published `procedure` brings its own candidates and conditions; its seed, if it has one, is a text in hex
    or an integer of 160 bits.
    """
    if twist_secure and twist_cofactor is not None:
        raise ValueError("twist_secure means twist_cofactor=1; give only one")
    request = {
        "procedure": procedure,
        "form": form,
        "bits": None if bits is None else within(bits, "bits", 0, 2**32 - 1),
        "limit": None if limit is None else within(limit, "limit", 0, MAX_COUNT),
        **texts(p=p, modulus=modulus, degree=degree, a=a, start=from_, to=to, step=step),
        **texts(seed=_hex_seed(seed) if procedure else seed),
        **texts(cofactor=cofactor, twist_cofactor=1 if twist_secure else twist_cofactor),
    }
    wanted = (1 if shard else MAX_COUNT) if count is None else within(count, "count", 1, MAX_COUNT)
    settings = Settings(threads, progress)
    return Stream(_native.search(request, wanted, saving(workdir, shard), settings), Found, settings)
