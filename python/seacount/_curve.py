"""Elliptic curves over finite fields."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Literal, Protocol

from . import _foreign, _native
from ._numbers import Element, Number, shown, text, texts

Form = Literal["weierstrass", "montgomery", "edwards"]


def parameters(form: Form, ainvs: Iterable[Number] | None, **numbers: object) -> dict[str, object]:
    """What the native module makes a curve from."""
    if isinstance(ainvs, str):
        ainvs = ainvs.split(",")
    long_form = None if ainvs is None else [text(value, "each of ainvs") for value in ainvs]
    return {**dict.fromkeys(["p", "modulus", "degree", "j"]), "form": form, "ainvs": long_form, **texts(**numbers)}


class Curve:
    """An elliptic curve over a finite field. Its field and equation are checked when it is made.

    Curve(p, a, b) is y² = x³ + ax + b, and Curve(p, ainvs=[a1, a2, a3, a4, a6]) is the long form. With
    form="montgomery" it is by² = x³ + ax² + x, and with form="edwards" ax² + y² = 1 + dx²y². Curve(p, j=j) is a curve
    with that invariant.

    With a modulus such as "z^5-3" the field is F_p[z] modulo that, and coefficients may be texts in z. With only a
    degree, they lie in F_p.
    """

    __module__ = "seacount"
    __slots__ = ("_handle", "_is_tower")

    def __init__(
        self,
        p: Number,
        a: Number | None = None,
        b: Number | None = None,
        *,
        d: Number | None = None,
        ainvs: Iterable[Number] | None = None,
        j: Number | None = None,
        form: Form = "weierstrass",
        modulus: str | None = None,
        degree: Number | None = None,
    ) -> None:
        self._handle = _native.Curve(parameters(form, ainvs, p=p, modulus=modulus, degree=degree, a=a, b=b, d=d, j=j))
        self._is_tower = False

    @classmethod
    def _wrap(cls, handle: _native.Curve) -> Curve:
        curve = cls.__new__(cls)
        curve._handle, curve._is_tower = handle, False
        return curve

    @classmethod
    def named(cls, name: str) -> Curve:
        """A standard curve by any usual name, such as "P-256". `curves` lists them."""
        return cls._wrap(_native.Curve.named(name))

    @classmethod
    def parse(cls, content: str | bytes, *, hex: bool = False, form: Form | None = None) -> Curve:
        """The one curve of a key, a script, JSON or a pasted standard. With `hex`, bare numbers are hexadecimal."""
        data = content.encode() if isinstance(content, str) else content
        return cls._wrap(_native.Curve.parse(data, "the text", hex, form))

    @classmethod
    def of(cls, curve: CurveLike) -> Curve:
        """The curve that a name, the Path of a file, or a curve of SageMath or cypari2 stands for."""
        if isinstance(curve, Curve):
            return curve
        if isinstance(curve, str):
            return cls.named(curve)
        if isinstance(curve, os.PathLike):
            return cls._wrap(_native.Curve.parse(Path(curve).read_bytes(), os.fspath(curve), False, None))
        arguments, is_tower = _foreign.parameters(curve)
        made = cls(**arguments)
        made._is_tower = is_tower
        return made

    @property
    def p(self) -> int:
        """The characteristic of the field."""
        return int(self.to_dict()["p"])

    @property
    def coefficients(self) -> dict[str, Element]:
        """The coefficients by their names: a and b, a and d, or a1 to a6."""
        return {key: value for key, value in self.to_dict().items() if key not in ("form", "p", "modulus", "degree")}

    @property
    def j(self) -> Element | None:
        """The j-invariant. Over a tower of SageMath's it is None unless it lies in F_p."""
        j = self._handle.j()
        return None if self._is_tower and isinstance(j, str) else j

    @property
    def name(self) -> str | None:
        """What the curve was called where it came from."""
        return self._handle.name

    def to_dict(self) -> dict[str, Element]:
        """The form, the field and the coefficients. Over a tower of SageMath's, only those in F_p are given."""
        fields = self._handle.fields()
        hidden = _foreign.in_basis(fields) if self._is_tower else ()
        return {key: value for key, value in fields.items() if key not in hidden}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and self._handle.equals(other._handle)

    def __hash__(self) -> int:
        return hash(tuple(value for value in self.to_dict().values() if isinstance(value, int)))

    def __repr__(self) -> str:
        return f"Curve({', '.join(f'{key}={shown(value)}' for key, value in self.to_dict().items())})"

    def __reduce__(self) -> tuple[Callable[[str], Curve], tuple[str], tuple[None, dict[str, bool]]]:
        # What a file states about the group is left behind.
        return Curve.parse, (self._handle.json(),), (None, {"_is_tower": self._is_tower})


class _SageCurve(Protocol):
    def a_invariants(self) -> Any: ...


class _PariObject(Protocol):
    def ellap(self, *arguments: Any) -> Any: ...


CurveLike = Curve | str | os.PathLike[str] | _SageCurve | _PariObject
"""Whatever `Curve.of` takes."""


def handle(curve: CurveLike) -> _native.Curve:
    return Curve.of(curve)._handle
