"""The curves of SageMath and cypari2, known by their methods so that neither is imported."""

from collections.abc import Iterable
from typing import Any

from ._numbers import text


def _polynomial(coefficients: Iterable[Any]) -> str:
    """A polynomial in z, from its coefficients with the constant first."""
    terms = [text(int(c), "a coefficient") + f"*z^{power}" * (power > 0) for power, c in enumerate(coefficients) if c]
    return "+".join(terms) or "0"


def _of_sage(curve: Any) -> dict[str, Any]:
    field, ainvs = curve.base_ring(), curve.a_invariants()
    if not (field.is_finite() and field.is_field()):
        raise ValueError(f"the curve is over {field}, which is not a finite field")
    p = field.characteristic()
    if hasattr(field, "_isomorphic_ring"):
        # A quotient of a polynomial ring, such as a tower of extensions.
        _, flatten, field = field._isomorphic_ring()
        ainvs = [flatten(a) for a in ainvs]
    if field.order() == p:
        return {"p": p, "ainvs": [int(a) for a in ainvs]}
    return {"p": p, "modulus": _polynomial(field.modulus()), "ainvs": [_polynomial(a.polynomial()) for a in ainvs]}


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
    return {
        "p": first.getattr("p"),
        "modulus": _polynomial(first.getattr("mod").Vecrev()),
        "ainvs": [_polynomial(a.getattr("pol").Vecrev()) for a in ainvs],
    }


def parameters(curve: object) -> dict[str, Any]:
    """The arguments of `Curve` for a curve of either system."""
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
    return found
