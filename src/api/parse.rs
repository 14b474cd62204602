//! Numbers as the command reads them: decimal, `0x` hex, or expressions such as `2^255-19`.
//!
//! Each `name` says in a message which value is at fault.

use rug::Integer;

use crate::error::{Result, refuse};
use crate::field::FiniteField;
use crate::format::{parse_element, parse_integer, parse_residue};
use crate::integer::small::is_prime;

/// The highest level of an isogeny or a modular polynomial.
const MAX_LEVEL: u32 = 200_000;

/// An integer. The expression may use the letter `p` if its value is given.
pub fn integer(text: &str, name: &str, p: Option<&Integer>) -> Result<Integer> {
    parse_integer(text, name, p)
}

/// An element of F_p, which may be written as a fraction, in [0, p).
pub fn element(text: &str, name: &str, p: &Integer) -> Result<Integer> {
    parse_residue(text, name, p)
}

/// The [number](FiniteField) of an element of any field, which is written in the letter of its modulus.
pub fn number_in(text: &str, name: &str, field: &FiniteField) -> Result<Integer> {
    parse_element(text, name, field)
}

/// The numbers of the coordinates of a point, which is written `X,Y`.
pub fn point(text: &str, field: &FiniteField) -> Result<[Integer; 2]> {
    // Brackets around the pair are those that the first coordinate leaves open.
    let Some((x, y)) = text.split_once(',') else { refuse!("a point is written X,Y") };
    let is_bracketed = x.matches(['(', '[']).count() > x.matches([')', ']']).count();
    let inner = || x.trim().strip_prefix(['(', '[']).zip(y.trim().strip_suffix([')', ']']));
    let (x, y) = is_bracketed.then(inner).flatten().unwrap_or((x, y));
    Ok([parse_element(x, "X", field)?, parse_element(y, "Y", field)?])
}

/// A range of integers that is written `A..B`, and holds both.
pub fn range(text: &str) -> Result<std::ops::RangeInclusive<Integer>> {
    let Some((first, last)) = text.split_once("..") else { refuse!("a range is written A..B") };
    Ok(parse_integer(first, "the start of the range", None)?..=parse_integer(last, "the end of the range", None)?)
}

/// The prime of a field, of at most 131,072 bits.
pub fn prime(text: &str) -> Result<Integer> {
    let p = parse_integer(text, "p", None)?;
    crate::field::check_modulus(&p).map(|()| p)
}

/// A prime of at most 200,000.
pub fn level(text: &str) -> Result<u32> {
    check_level(&parse_integer(text, "L", None)?)
}

pub(super) fn check_level(level: &Integer) -> Result<u32> {
    if *level > MAX_LEVEL {
        refuse!("the level L is too large; the limit is {MAX_LEVEL}");
    }
    match level.to_u32() {
        Some(level) if is_prime(level.into()) => Ok(level),
        _ => refuse!("the level L = {} is not prime", crate::format::quoted(&level.to_string())),
    }
}
