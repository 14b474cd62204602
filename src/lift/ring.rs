//! Z_q mod p^k, as polynomials over Z/p^k modulo a monic f of degree n.
//!
//! The quotient rings of `poly` leave Barrett's division to FLINT. Here it is made of [`Poly`]'s products, which use short
//! integers at a low precision: with FLINT's division, a count over F_2^163 takes a fifth longer.

use std::cell::OnceCell;

use rug::Integer;

use crate::field::{PrimePowerRing, Vector};
use crate::kernel::{Batch, Convolution, Spectrum, Twist, transform_len};
use crate::poly::{Poly, series};

/// Barrett's reduction on the kernel, with the transforms of its two constants. The quotient of c is the upper half of
/// its upper half times ⌊z^(2n−1)/f⌋. The remainder is short, so the product with f may wrap around.
struct Transforms<'f> {
    long: Convolution<'f>,
    short: Convolution<'f>,
    reciprocal: Spectrum,
    modulus: Spectrum,
}

pub struct Ring<'f> {
    p: usize,
    modulus: Poly<'f>,
    /// The inverse of the reversal of f, to n terms.
    inverse: Poly<'f>,
    transforms: OnceCell<Transforms<'f>>,
}

impl<'f> Ring<'f> {
    pub fn new(p: usize, modulus: Poly<'f>) -> Self {
        let inverse = series::inverse(&modulus.reverse(modulus.len()), modulus.degree());
        Self { p, modulus, inverse, transforms: OnceCell::new() }
    }

    /// The ring of a modulus that agrees with this one in at least half of its digits. The inverse takes one of Newton's
    /// steps.
    pub fn refined(&self, modulus: Poly<'f>) -> Self {
        let (n, start) = (modulus.degree(), self.inverse.modulo(modulus.field()));
        let error = modulus.reverse(n + 1).mul_low(&start, n) - 1;
        Self { p: self.p, inverse: &start - start.mul_low(&error, n), modulus, transforms: OnceCell::new() }
    }

    /// The same ring to fewer digits.
    pub fn modulo(&self, scalars: &'f PrimePowerRing) -> Self {
        Self {
            p: self.p,
            modulus: self.modulus.modulo(scalars),
            inverse: self.inverse.modulo(scalars),
            transforms: OnceCell::new(),
        }
    }

    /// Z/p^k.
    pub fn scalars(&self) -> &'f PrimePowerRing {
        self.modulus.field()
    }

    pub fn modulus(&self) -> &Poly<'f> {
        &self.modulus
    }

    /// Where to cut a long dividend, so that its quotient falls into two halves.
    fn split(&self, a: &Poly<'f>) -> usize {
        let n = self.modulus.degree();
        (a.len() - n).div_ceil(n) / 2 * n
    }

    /// Quotient and remainder by f, n coefficients of the quotient at a time (Barrett).
    pub fn div_rem(&self, a: &Poly<'f>) -> (Poly<'f>, Poly<'f>) {
        let n = self.modulus.degree();
        if a.len() > 2 * n {
            let split = self.split(a);
            let (upper, rest) = self.div_rem(&a.shift_down(split));
            let (lower, rest) = self.div_rem(&(rest.shift_up(split) + a.truncate(split)));
            return (upper.shift_up(split) + lower, rest);
        }
        let len = a.len().saturating_sub(n);
        let quotient = a.shift_down(n).reverse(len).mul_low(&self.inverse, len).reverse(len);
        let rest = a.truncate(n) - quotient.mul_low(&self.modulus, n);
        (quotient, rest)
    }

    /// The kernel's plan, unless products of this size are not its work.
    fn transforms(&self) -> Option<&Transforms<'f>> {
        let (n, kernel) = (self.modulus.degree(), || self.scalars().kernel());
        let make = || {
            // Modulo a power of 2 a coefficient may be larger than usual, which the terms allow for.
            let [long, short] = [2 * n - 1, n + 1]
                .map(|len| Convolution::new(kernel(), transform_len(len), Twist::Cyclic, 2, 4.0 * n as f64));
            let (reciprocal, modulus) =
                (long.forward(&self.inverse.reverse(n).to_batch()), short.forward(&self.modulus.to_batch()));
            Transforms { long, short, reciprocal, modulus }
        };
        Poly::kernel_multiplies(self.scalars(), n).then(|| self.transforms.get_or_init(make))
    }

    /// The remainder of at most 2n coefficients.
    fn reduce_batch(&self, Transforms { long, short, reciprocal, modulus }: &Transforms, c: &Batch) -> Poly<'f> {
        let (n, wrap) = (self.modulus.degree(), short.len());
        let quotient =
            long.inverse(long.product_sum(&[(1, &long.forward(&c.slice(n..2 * n)), reciprocal)]), n - 1..2 * n - 1);
        let multiple = short.inverse(short.product_sum(&[(1, &short.forward(&quotient), modulus)]), 0..n);
        let wrapped = c.slice(wrap..wrap + n);
        let terms = [(1, c.into()), (1, (&wrapped).into()), (-1, (&multiple).into())];
        Poly::from_batch(self.scalars(), &self.scalars().kernel().combine(&terms, n))
    }

    pub fn reduce(&self, a: &Poly<'f>) -> Poly<'f> {
        let n = self.modulus.degree();
        if a.len() > 2 * n {
            let split = self.split(a);
            return self.reduce(&(self.reduce(&a.shift_down(split)).shift_up(split) + a.truncate(split)));
        }
        match self.transforms().filter(|_| a.len() > n) {
            Some(transforms) => self.reduce_batch(transforms, &a.to_batch()),
            None => self.div_rem(a).1,
        }
    }

    pub fn mul(&self, a: &Poly<'f>, b: &Poly<'f>) -> Poly<'f> {
        let Some(transforms @ Transforms { long, .. }) = self.transforms().filter(|_| a.len().min(b.len()) > 1) else {
            return self.reduce(&(a * b));
        };
        let first = long.forward(&a.to_batch());
        let second = (!std::ptr::eq(a, b)).then(|| long.forward(&b.to_batch()));
        let product = long.product_sum(&[(1, &first, second.as_ref().unwrap_or(&first))]);
        self.reduce_batch(transforms, &long.inverse(product, 0..a.len() + b.len() - 1))
    }

    /// a^p.
    pub fn pth_power(&self, a: &Poly<'f>) -> Poly<'f> {
        let mut power = a.clone();
        for bit in (0..self.p.ilog2()).rev() {
            power = self.mul(&power, &power);
            if self.p >> bit & 1 == 1 {
                power = self.mul(&power, a);
            }
        }
        power
    }

    /// a(z^p), which is σa if the roots of f are roots of unity.
    pub fn frobenius(&self, a: &Poly<'f>) -> Poly<'f> {
        self.reduce(&a.inflate(self.p))
    }

    /// 1, x, …, x^(len − 1), for len ≥ 2.
    pub fn powers(&self, x: &Poly<'f>, len: usize) -> Vec<Poly<'f>> {
        let mut powers = vec![Poly::monomial(self.scalars(), 0), x.clone()];
        for k in 2..len {
            powers.push(self.mul(&powers[k / 2], &powers[k - k / 2]));
        }
        powers
    }

    /// For each row of integers, Σ row[i]·elements[i], as far as both go.
    pub fn combinations(&self, elements: &[Poly<'f>], rows: &[Vec<Integer>]) -> Vec<Poly<'f>> {
        let scalars = self.scalars();
        let (n, count) = (self.modulus.degree(), elements.len());
        let mut columns = Vector::zeros(scalars, n * count);
        for (i, element) in elements.iter().enumerate() {
            columns.set_every(count, i, element.coefficients());
        }
        let combination = |row: &Vec<Integer>| {
            let row = Poly::new(scalars, row.iter().take(count).map(|c| scalars.element(c)));
            Poly::new(scalars, (0..n).map(|k| columns.dot(k * count, row.coefficients(), 0, row.len())))
        };
        rows.iter().map(combination).collect()
    }

    /// Σ coefficients[i]·x^i.
    pub fn horner(&self, coefficients: &[Poly<'f>], x: &Poly<'f>) -> Poly<'f> {
        coefficients.iter().rev().fold(Poly::zero(self.scalars()), |value, c| self.mul(&value, x) + c)
    }

    /// The trace to Z/p^k. The traces of the z^i are the power sums of f's roots, which are the series of f′/f.
    pub fn trace(&self, a: &Poly<'f>) -> Integer {
        let n = self.modulus.degree();
        let sums = self.modulus.derivative().reverse(n).mul_low(&self.inverse, n);
        a.coefficients().dot(0, sums.coefficients(), 0, a.len().min(sums.len())).to_integer()
    }
}
