"""Numbers as the native module takes them: in the text that the command reads."""

import numbers
import operator
from fractions import Fraction
from typing import SupportsIndex

from . import _native

Number = SupportsIndex | Fraction | str
"""An integer of Python, Sage or gmpy2, a fraction, or an expression such as "2^255-19" or "3*z+1"."""

Element = int | str
"""An element of a field in a result: an int if it lies in F_p, and otherwise a polynomial such as "3*z+1"."""


def text(value: object, name: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, SupportsIndex):
        try:
            return _native.decimal(operator.index(value))
        except TypeError:
            # The fractions of Sage and PARI offer an index, and have one only if they are whole.
            pass
    if isinstance(value, numbers.Rational):
        parts = [part() if callable(part) else part for part in (value.numerator, value.denominator)]
        return "/".join(text(part, name) for part in parts)
    raise TypeError(f"{name} must be an integer, a fraction or a text, not {type(value).__name__}")


def texts(**values: object) -> dict[str, str | None]:
    """The text of each value that is given."""
    return {name: None if value is None else text(value, name) for name, value in values.items()}


def within(value: SupportsIndex, name: str, least: int, most: int) -> int:
    number = operator.index(value)
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}")
    return number


def shown(value: object) -> str:
    """A value's repr, which Python refuses to give for an int of more than 4300 digits."""
    if isinstance(value, list):
        return f"[{', '.join(map(shown, value))}]"
    return _native.decimal(value) if type(value) is int else repr(value)
