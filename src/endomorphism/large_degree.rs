//! Horizontal isogenies of a large degree ℓ with no modular polynomial of that level (Bröker, Charles and Lauter).
//!
//! An ideal 𝔩 of Z[π] is equivalent to a short word w of small primes, and then 𝔩·w̄ = (α). The normalized images under
//! 𝔩 and w have the lattices Λ/𝔩 and Λ/w, which differ by the factor α/N(w). On differentials π acts as 0, so that
//! α = (x + y·(2π − t))/2 acts as (x − y·t)/2. The two curves then determine the kernel.

use rug::Integer;

use super::action::{Action, IsogenyClass, step_seconds};
use crate::cm::{MAX_NORM, PrimeIdeal, Word};
use crate::curve::ShortCurve;
use crate::error::Result;
use crate::integer::small::sqrt_mod;
use crate::isogeny::{Isogeny, NormalizedImage};

/// Up to this size of t² − 4p, a short word turns up within a second or so.
const MAX_DISCRIMINANT_BITS: u32 = 130;

/// Nothing if no short word was found.
fn by_word<'f>(class: IsogenyClass, curve: &ShortCurve<'f>, prime: PrimeIdeal) -> Result<Option<Isogeny<'f>>> {
    let (field, mut action) = (curve.field(), Action::new(class, &class.discriminant()));
    action.base.admit(prime);
    let (mut word, last) = (action.base.empty_word(), action.base.primes.len() - 1);
    word[last] = 1;
    let limit = step_seconds(class.p, prime.norm.into()) / 4.0;
    let short = action.base.shorten(&word, |word| action.seconds(word), limit, class.stop)?;
    let principal: Word = word.iter().zip(&short).map(|(own, other)| own - other).collect();
    let Some((x, y)) = action.base.generator(&principal).filter(|_| short != word) else { return Ok(None) };
    // Of α and its conjugate, one lies in 𝔩.
    let y = if (y.clone() * prime.root + &x).is_divisible_u(prime.norm) { y } else { -y };
    let norm: Integer = action.base.letters(&short).map(|prime| prime.norm).product();
    let scale = field.element(&(x - y * class.trace)) / (field.element(&norm) * 2);
    let codomain = action.apply(curve, &short)?.twist(&scale.square());
    Ok(NormalizedImage::between(curve, codomain, prime.norm as usize).map(NormalizedImage::isogeny))
}

/// The two isogenies of a large prime degree that splits, if p > 4ℓ and the class group is small enough.
pub fn large_isogenies<'f>(
    class: IsogenyClass,
    curve: &ShortCurve<'f>,
    level: usize,
) -> Result<Option<Vec<Isogeny<'f>>>> {
    let norm = level as u32;
    if level as u64 <= MAX_NORM
        || *class.p <= 4 * level
        || class.discriminant().significant_bits() > MAX_DISCRIMINANT_BITS
    {
        return Ok(None);
    }
    let root = sqrt_mod(class.discriminant().mod_u(norm).into(), norm.into());
    let Some(root) = root.filter(|&root| root != 0) else { return Ok(None) };
    let mut isogenies = Vec::new();
    for sign in [1, -1] {
        let Some(isogeny) = by_word(class, curve, PrimeIdeal { norm, root: root as u32 }.signed(sign))? else {
            return Ok(None);
        };
        isogenies.push(isogeny);
    }
    isogenies.sort_by_cached_key(Isogeny::sort_key);
    Ok(Some(isogenies))
}
