"""Counts the points of elliptic curves over finite fields.

>>> import seacount
>>> seacount.count(seacount.Curve(127, 0, 1)).order
108

Every command of `seacount` is a function here. A curve is a `Curve`, a name such as "P-256", the `Path` of a file,
or a curve of SageMath or cypari2. The work runs without the GIL and stops on Ctrl-C. It takes all cores unless
`threads` is given, and `progress` may be True or a function that takes a `Progress`.
"""

from . import _native
from ._counting import count, curves, estimate, info, point_order, status, trace_mod, verify
from ._curve import Curve
from ._errors import NoAnswerError, OutOfReachError
from ._isogenies import classpoly, cm, endring, isogenies, modpoly, path, volcano
from ._results import (
    ClassPolynomial,
    CmCurve,
    Count,
    EndomorphismRing,
    Estimate,
    Found,
    Info,
    Isogeny,
    ModularPolynomial,
    PointOrder,
    PrimeCount,
    Result,
    StandardCurve,
    Status,
    TraceResidues,
    Verification,
    Volcano,
)
from ._settings import Progress
from ._streams import Stream, count_all, count_primes, read, search

__version__ = _native.VERSION

__all__ = [
    "ClassPolynomial",
    "CmCurve",
    "Count",
    "Curve",
    "EndomorphismRing",
    "Estimate",
    "Found",
    "Info",
    "Isogeny",
    "ModularPolynomial",
    "NoAnswerError",
    "OutOfReachError",
    "PointOrder",
    "PrimeCount",
    "Progress",
    "Result",
    "StandardCurve",
    "Status",
    "Stream",
    "TraceResidues",
    "Verification",
    "Volcano",
    "classpoly",
    "cm",
    "count",
    "count_all",
    "count_primes",
    "curves",
    "endring",
    "estimate",
    "info",
    "isogenies",
    "modpoly",
    "path",
    "point_order",
    "read",
    "search",
    "status",
    "trace_mod",
    "verify",
    "volcano",
]
