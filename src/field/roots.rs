//! Square roots, Lucas's sequences, and the roots of quadratics in every characteristic.

use rug::Integer;

use super::{Arithmetic, Field, Fp, with_arithmetic};
use crate::runtime::{Stop, Stopped};

impl Field {
    /// 1, 2, 3, … in a prime field. In an extension all of those may be squares, so the numbers start at that of z.
    fn trial_elements(&self) -> impl Iterator<Item = Fp<'_>> {
        let first = if self.degree() == 1 { 1.into() } else { self.p().clone() };
        (0u64..).map(move |offset| self.numbered(&((first.clone() + offset) % self.order())))
    }

    /// The first of those that is not a square, for p odd.
    pub fn non_square(&self) -> Fp<'_> {
        self.trial_elements().find(|x| x.legendre() < 0).expect("half of all elements are not squares")
    }

    /// The first power of z whose trace is 1, for p = 2. That of 1 is n mod 2, and by Newton's identities the first of
    /// the others is at the least odd k for which the modulus has the term z^(n−k).
    pub fn odd_trace(&self) -> Fp<'_> {
        let (n, modulus) = (self.degree(), self.definition().modulus().unwrap_or_default());
        let k = if n % 2 == 1 { Some(0) } else { (1..n).step_by(2).find(|k| modulus[n - k] == 1) };
        self.numbered(&(Integer::from(1) << k.expect("the modulus is not a square")))
    }
}

impl<'f> Fp<'f> {
    /// The quadratic character: 0, 1 or −1. p must be odd.
    pub fn legendre(&self) -> i32 {
        self.norm().legendre(self.field().p())
    }

    /// The element and its n − 1 conjugates.
    pub fn conjugates(&self) -> impl Iterator<Item = Self> + use<'f> {
        std::iter::successors(Some(self.clone()), |x| Some(x.frobenius())).take(self.field().degree())
    }

    /// The sum of the conjugates, which lies in F_p.
    pub fn trace(&self) -> Self {
        self.conjugates().fold(self.field().zero(), |sum, x| sum + x)
    }

    /// A square root, if there is one.
    pub fn sqrt(&self) -> Option<Self> {
        let q = self.field().order();
        if q.is_even() {
            return self.conjugates().last();
        }
        match self.legendre() {
            0 => Some(self.clone()),
            -1 => None,
            _ if q.mod_u(4) == 3 => Some(self.pow(&(Integer::from(q + 1) >> 2))),
            _ if q.mod_u(8) == 5 => {
                // Atkin: i = 2a·v² is a square root of −1, and a·v·(i − 1) one of a.
                let v = (self * 2).pow(&Integer::from(q >> 3));
                Some((self * 2 * v.square() - 1) * v * self)
            }
            _ => Some(self.sqrt_by_lucas_sequence()),
        }
    }

    /// Müller's method for q ≡ 1 mod 4, whose cost does not depend on the power of 2 in q − 1: if a·s² − 4 is
    /// not a square, V_((q−1)/4)(a·s² − 2) is a square root of a·s².
    fn sqrt_by_lucas_sequence(&self) -> Self {
        let field = self.field();
        let s = field.trial_elements().find(|s| (self * s.square() - 4).legendre() < 0).expect("about half serve");
        let (trace, index) = (self * s.square() - 2, Integer::from(field.order() >> 2));
        let [v, _] = trace.lucas_terms(&index, &Stop::default()).expect("nothing stops it");
        v / s
    }

    /// V_k and V_(k+1), where V_k = w^k + w^−k and this element is V₁. p must be odd.
    pub fn lucas_terms(&self, k: &Integer, stop: &Stop) -> Result<[Self; 2], Stopped> {
        let field = self.field();
        with_arithmetic!(field, |f| Ok(lucas_terms(f, f.enter(self.limbs()), k, stop)?.map(|v| field.numbered(&v))))
    }
}

fn lucas_terms<F: Arithmetic>(f: F, trace: F::Element, k: &Integer, stop: &Stop) -> Result<[Integer; 2], Stopped> {
    let two = f.int(2);
    let (mut v, mut next) = (two.clone(), trace.clone());
    for bit in (0..k.significant_bits()).rev() {
        stop.check()?;
        let middle = f.sub(f.mul(&v, &next), &trace);
        let doubled = f.sub(f.square(if k.get_bit(bit) { &next } else { &v }), &two);
        (v, next) = if k.get_bit(bit) { (middle, doubled) } else { (doubled, middle) };
    }
    Ok([f.leave(v), f.leave(next)])
}

/// How many roots y² + b·y = c has, less one.
pub fn quadratic_character(b: &Fp, c: &Fp) -> i32 {
    if b.field().p().is_odd() {
        return (b.square() + c * 4).legendre();
    }
    b.square().inverse().map_or(0, |scale| if (c * scale).trace().is_zero() { 1 } else { -1 })
}

/// A root of y² + b·y = c, if there is one. The other is −b less it.
pub fn quadratic_root<'f>(b: &Fp<'f>, c: &Fp<'f>) -> Option<Fp<'f>> {
    let field = b.field();
    if field.p().is_odd() {
        return Some(((b.square() + c * 4).sqrt()? - b) / 2);
    }
    let Some(scale) = b.square().inverse() else { return c.sqrt() };
    // If δ has trace 1 and k trace 0, then w = Σ_i k^(2^i)·Σ_(j≤i) δ^(2^j) has w² + w = k.
    let (mut w, mut partial_trace) = (field.zero(), field.zero());
    for (k, delta) in (c * scale).conjugates().zip(field.odd_trace().conjugates()) {
        partial_trace = partial_trace + delta;
        w = w + k * &partial_trace;
    }
    Some(w * b).filter(|y| (y + b) * y == *c)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integer::small::primes_from;
    use crate::kernel::lanes::VectorPath;
    use crate::poly::testing::extension;
    use crate::runtime::Rng;

    #[test]
    fn roots_exist_exactly_where_a_search_finds_them() {
        let primes = primes_from(2).take(60).map(|p| (p, 1));
        for (p, degree) in
            primes.chain([(2, 2), (2, 3), (2, 4), (2, 6), (3, 2), (3, 3), (3, 4), (5, 2), (5, 3), (7, 2)])
        {
            let (field, mut rng) = (extension(&p.to_string(), degree, VectorPath::available()[0]), Rng::new(p));
            let elements: Vec<_> = (0..p.pow(degree as u32)).map(|n| field.numbered(&n.into())).collect();
            for b in [field.zero(), field.one(), field.random(&mut rng)] {
                for c in &elements {
                    let roots: Vec<_> = elements.iter().filter(|&y| (y + &b) * y == *c).collect();
                    assert_eq!(quadratic_character(&b, c), roots.len() as i32 - 1);
                    assert!(quadratic_root(&b, c).map_or(roots.is_empty(), |root| roots.contains(&&root)));
                }
            }
        }
    }
}
