"""The curves of SageMath and cypari2, known by their methods so that neither is imported."""

from collections.abc import Iterable, Mapping
from typing import Any

from ._numbers import text

_ELEMENTS = ("modulus", "a", "b", "a1", "a2", "a3", "a4", "a6", "j", "gx", "gy")


def _polynomial(coefficients: Iterable[Any]) -> str:
    """A polynomial in z, from its coefficients with the constant first."""
    terms = [text(int(c), "a coefficient") + f"*z^{power}" * (power > 0) for power, c in enumerate(coefficients) if c]
    return "+".join(terms) or "0"


def _over_extension(p: Any, modulus: Iterable[Any], ainvs: Iterable[Iterable[Any]]) -> dict[str, Any]:
    return {"p": p, "modulus": _polynomial(modulus), "ainvs": [_polynomial(a) for a in ainvs]}


def _of_sage(curve: Any) -> dict[str, Any]:
    field, ainvs = curve.base_ring(), curve.a_invariants()
    if not (field.is_finite() and field.is_field()):
        raise ValueError(f"the curve is over {field}, which is not a finite field")
    p = field.characteristic()
    if not hasattr(field, "_isomorphic_ring"):
        if field.order() == p:
            return {"p": p, "ainvs": [int(a) for a in ainvs]}
        if p ** field.modulus().degree() != field.order():
            raise ValueError(f"the curve is over {field}, which is a tower of a kind that is not read")
        return _over_extension(p, field.modulus(), [a.polynomial() for a in ainvs])
    # A quotient of a polynomial ring. Sage's isomorphic field may have another modulus, so only a tower goes there.
    if field.base_ring().order() == p < field.order():
        return _over_extension(p, field.modulus(), [a.lift() for a in ainvs])
    _, flatten, flat = field._isomorphic_ring()
    if flat.order() == p:
        return {"p": p, "ainvs": [int(flatten(a)) for a in ainvs]}
    return {**_over_extension(p, flat.modulus(), [flatten(a).polynomial() for a in ainvs]), "is_tower": True}


def _of_pari(curve: Any) -> dict[str, Any]:
    # ellinit gives a vector of 16 entries that begins with the five coefficients.
    if curve.type() != "t_VEC" or len(curve) != 16:
        raise ValueError("the PARI object is not a result of ellinit")
    ainvs = [curve[i] for i in range(5)]
    first = ainvs[0]
    if first.type() == "t_INTMOD":
        return {"p": first.mod(), "ainvs": [a.lift() for a in ainvs]}
    if first.type() != "t_FFELT":
        raise ValueError("the PARI curve is not over a finite field; give ellinit the field too")
    polynomials = [a.getattr("pol").Vecrev() for a in ainvs]
    return _over_extension(first.getattr("p"), first.getattr("mod").Vecrev(), polynomials)


def parameters(curve: object) -> tuple[dict[str, Any], bool]:
    """The arguments of `Curve` for a curve of either system, and whether they put a tower in another basis."""
    if hasattr(curve, "a_invariants"):
        found = _of_sage(curve)
    elif type(curve).__module__.startswith("cypari"):
        found = _of_pari(curve)
    else:
        raise TypeError(
            f"a curve must be a Curve, a name, a Path, or a curve of Sage or PARI, not {type(curve).__name__}"
        )
    a1, a2, a3, a4, a6 = found["ainvs"]
    if all(a in (0, "0") for a in (a1, a2, a3)):
        found.update(a=a4, b=a6, ainvs=None)
    is_tower = found.pop("is_tower", False)
    return found, is_tower


def in_basis(fields: Mapping[str, object]) -> set[str]:
    """The fields of a result that are true only in the basis of its modulus. An element of F_p is true in any."""
    keys = {key for key in _ELEMENTS if isinstance(fields.get(key), str)}
    return keys | {"gx", "gy"} if keys & {"gx", "gy"} else keys
