//! The arithmetic of F_p[z]/(m), on limbs.
//!
//! An element is its n coordinates end to end, each with the limbs of p. In characteristic 2 it is n bits instead.
//! Sums of products are reduced once, by a method that suits the size of p. FLINT inverts and takes norms; its
//! product and remainder take several times as long at the usual degrees (benchmark `extension`).

mod binary;
mod fixed_degree;
mod narrow;
mod poly;
mod wide;
mod word;

use std::sync::OnceLock;

use rug::Integer;
use rug::integer::Order;

use super::sums::{add_all, sub_all};
use crate::flint::Context;
use binary::Binary;
pub use fixed_degree::FixedDegree;
use narrow::Narrow;
use wide::Wide;
use word::Word;

/// From this many limbs in an element on, FLINT's transforms beat the schoolbook on words.
const LONG_WIDTH: usize = 96;

/// Up to this degree, an inverse comes sooner from the conjugates than from FLINT's gcd.
const CONJUGATE_DEGREE: usize = 8;

/// The two factors of a product.
pub type Pair<'a> = [&'a [u64]; 2];

enum Products {
    Binary(Binary),
    Short(Narrow<u16>),
    Medium(Narrow<u32>),
    Word(Word),
    Wide(Wide),
    /// FLINT's products, with the inverse of the reversed modulus.
    Long(Vec<u64>),
}

pub struct Extension {
    p: Integer,
    /// Monic and irreducible, with the constant first.
    modulus: Vec<Integer>,
    modulus_limbs: Vec<u64>,
    context: Context,
    products: Products,
    /// For each coordinate, its weights in the images of the z^i under Frobenius.
    frobenius: OnceLock<Vec<Vec<u64>>>,
}

/// The limbs of some residues mod p, end to end.
pub fn limbs_of<'a>(residues: impl IntoIterator<Item = &'a Integer>, p: &Integer) -> Vec<u64> {
    let (mut limbs, width) = (Vec::new(), p.as_limbs().len());
    for residue in residues {
        limbs.extend(residue.as_limbs());
        limbs.resize(limbs.len() + width - residue.as_limbs().len(), 0);
    }
    limbs
}

/// The coordinates of z^n … z^(2n−2), each from the one before it.
fn high_powers(p: &Integer, modulus: &[Integer], context: &Context) -> Vec<Vec<u64>> {
    let (n, width, modulus) = (modulus.len() - 1, p.as_limbs().len(), limbs_of(modulus, p));
    let mut power = vec![0; n * width];
    power[(n - 1) * width] = 1;
    let next = |_| {
        power = context.div_rem(&[&vec![0; width], &power[..]].concat(), &modulus).1;
        power.truncate(n * width);
        power.clone()
    };
    (1..n).map(next).collect()
}

/// The columns of a matrix whose entries have `width` limbs.
fn columns(rows: &[Vec<u64>], width: usize) -> Vec<Vec<u64>> {
    let column = |at: usize| rows.iter().flat_map(|row| &row[at..at + width]).copied().collect();
    (0..rows[0].len()).step_by(width).map(column).collect()
}

impl Extension {
    /// For a prime p and a reduced, monic, irreducible modulus of degree at least 2.
    pub fn new(p: &Integer, modulus: Vec<Integer>) -> Self {
        let (context, n) = (Context::new(p.as_limbs()), modulus.len() - 1);
        let (modulus_limbs, width) = (limbs_of(&modulus, p), p.as_limbs().len());
        let reciprocal =
            || context.div_rem(&[vec![0; 2 * n * width], limbs_of([&1.into()], p)].concat(), &modulus_limbs).0;
        let weights = || columns(&high_powers(p, &modulus, &context), width);
        let products = match p.to_u64() {
            Some(2) => Products::Binary(Binary::new(&modulus_limbs, &reciprocal())),
            Some(p) if Narrow::<u16>::fits(p, n) => Products::Short(Narrow::new(p, &modulus_limbs, &reciprocal())),
            Some(p) if Narrow::<u32>::fits(p, n) => Products::Medium(Narrow::new(p, &modulus_limbs, &reciprocal())),
            _ if n * width >= LONG_WIDTH => {
                Products::Long(reciprocal().rchunks(width).take(n).flatten().copied().collect())
            }
            Some(p) => Products::Word(Word::new(p, &weights())),
            None => Products::Wide(Wide::new(p, &weights())),
        };
        Self { p: p.clone(), modulus, modulus_limbs, context, products, frobenius: OnceLock::new() }
    }

    pub fn modulus(&self) -> &[Integer] {
        &self.modulus
    }

    pub fn degree(&self) -> usize {
        self.modulus.len() - 1
    }

    /// Limbs in a coordinate.
    fn limbs(&self) -> usize {
        self.p.as_limbs().len()
    }

    fn binary(&self) -> Option<&Binary> {
        if let Products::Binary(binary) = &self.products { Some(binary) } else { None }
    }

    /// Limbs in an element.
    pub fn width(&self) -> usize {
        if self.binary().is_some() { self.degree().div_ceil(64) } else { self.degree() * self.limbs() }
    }

    /// The coordinates of an element, end to end.
    pub fn coordinates(&self, a: &[u64]) -> Vec<u64> {
        match self.binary() {
            Some(_) => (0..self.degree()).map(|i| a[i / 64] >> (i % 64) & 1).collect(),
            None => a.to_vec(),
        }
    }

    /// Sets a zero element to these first coordinates.
    pub fn set_coordinates(&self, out: &mut [u64], coordinates: &[u64]) {
        match self.binary() {
            Some(_) => out.iter_mut().zip(coordinates.chunks(64)).for_each(|(limb, bits)| *limb = binary::packed(bits)),
            None => out[..coordinates.len()].copy_from_slice(coordinates),
        }
    }

    /// The integer whose digits in base p are the coordinates.
    pub fn number(&self, a: &[u64]) -> Integer {
        if self.binary().is_some() {
            return Integer::from_digits(a, Order::Lsf);
        }
        let digits = a.chunks_exact(self.limbs()).rev();
        digits.fold(Integer::ZERO, |number, digit| number * &self.p + Integer::from_digits(digit, Order::Lsf))
    }

    /// Sets a zero element to that of a number below the order.
    pub fn set_number(&self, out: &mut [u64], number: &Integer) {
        if self.binary().is_some() {
            return number.write_digits(out, Order::Lsf);
        }
        let (mut rest, mut digit) = (number.clone(), Integer::new());
        for coordinate in out.chunks_exact_mut(self.limbs()) {
            if rest.is_zero() {
                break;
            }
            digit.clone_from(&self.p);
            rest.div_rem_mut(&mut digit);
            digit.write_digits(coordinate, Order::Lsf);
        }
    }

    fn sub(&self, a: &mut [u64], b: &[u64]) {
        sub_all(a, b, self.p.as_limbs());
    }

    /// `out` = Σ a·b.
    pub fn sum_of_products(&self, out: &mut [u64], pairs: &[Pair]) {
        match &self.products {
            Products::Binary(binary) => binary.sum_of_products(out, pairs),
            Products::Short(narrow) => narrow.sum_of_products(out, pairs),
            Products::Medium(narrow) => narrow.sum_of_products(out, pairs),
            Products::Word(word) => word.sum_of_products(out, pairs),
            Products::Wide(wide) => wide.sum_of_products(out, pairs),
            Products::Long(inverse) => {
                let [mut sum, mut product] = [(); 2].map(|()| vec![0; 2 * out.len() - self.limbs()]);
                for [a, b] in pairs {
                    self.context.mul_into(&mut product, a, b);
                    add_all(&mut sum, &product, self.p.as_limbs());
                }
                let quotient = &mut product[out.len()..];
                self.context.rem_with_inverse(out, quotient, &sum, &self.modulus_limbs, inverse);
            }
        }
    }

    fn product(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let mut product = vec![0; self.width()];
        self.sum_of_products(&mut product, &[[a, b]]);
        product
    }

    /// The coordinates up to the last that is not zero.
    fn trimmed(&self, a: &[u64]) -> Vec<u64> {
        let mut coordinates = self.coordinates(a);
        let used = coordinates.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1);
        coordinates.truncate(used.next_multiple_of(self.limbs()));
        coordinates
    }

    /// The inverse of an element that is not zero.
    pub fn inverse(&self, a: &[u64]) -> Vec<u64> {
        if let Some(binary) = self.binary() {
            return binary.inverse(a);
        }
        if self.degree() <= CONJUGATE_DEGREE {
            return self.inverse_by_conjugates(a);
        }
        let a = self.trimmed(a);
        let mut inverse = if a.len() > self.limbs() {
            self.context.inverse_modulo(&a, &self.modulus_limbs)
        } else {
            self.context.div_rem(&self.modulus_limbs[self.width()..], &a).0
        };
        inverse.resize(self.width(), 0);
        inverse
    }

    /// The product of the other conjugates, over the norm.
    fn inverse_by_conjugates(&self, a: &[u64]) -> Vec<u64> {
        let mut others = vec![0; self.width()];
        self.frobenius(&mut others, a);
        for _ in 2..self.degree() {
            let product = self.product(&others, a);
            self.frobenius(&mut others, &product);
        }
        let mut norm = self.product(&others, a);
        Integer::from_digits(&norm, Order::Lsf).invert(&self.p).unwrap_or_default().write_digits(&mut norm, Order::Lsf);
        self.product(&others, &norm)
    }

    /// The product of the conjugates, in [0, p).
    pub fn norm(&self, a: &[u64]) -> Integer {
        match &self.trimmed(a)[..] {
            [] => Integer::ZERO,
            a => Integer::from_digits(&self.context.resultant(&self.modulus_limbs, a), Order::Lsf),
        }
    }

    /// The p-th powers of the z^i.
    fn frobenius_images(&self) -> Vec<Vec<u64>> {
        let [mut one, mut z] = [(); 2].map(|()| vec![0; self.width()]);
        (one[0], z[self.limbs()]) = (1, 1);
        let mut image = one.clone();
        for bit in (0..self.p.significant_bits()).rev() {
            image = self.product(&self.product(&image, &image), if self.p.get_bit(bit) { &z } else { &one });
        }
        std::iter::successors(Some(one), |power| Some(self.product(power, &image))).take(self.degree()).collect()
    }

    /// `out` = a^p, which is a linear map.
    pub fn frobenius(&self, out: &mut [u64], a: &[u64]) {
        match &self.products {
            Products::Binary(binary) => binary.sum_of_products(out, &[[a, a]]),
            Products::Short(narrow) => narrow.frobenius(out, a, || self.frobenius_images()),
            Products::Medium(narrow) => narrow.frobenius(out, a, || self.frobenius_images()),
            Products::Word(_) | Products::Wide(_) | Products::Long(_) => {
                let columns = self.frobenius.get_or_init(|| columns(&self.frobenius_images(), self.limbs()));
                for (coordinate, column) in out.chunks_exact_mut(self.limbs()).zip(columns) {
                    self.context.dot(coordinate, a, column);
                }
            }
        }
    }

    /// Whether the modulus, which need not be irreducible here, is so: it divides z^(p^n) − z, and is prime to the same
    /// for each largest divisor of n (Rabin).
    pub fn is_field(&self) -> bool {
        let (n, mut z) = (self.degree(), vec![0; self.width()]);
        self.set_number(&mut z, &self.p);
        let raise = |a: &[u64]| {
            let mut power = vec![0; self.width()];
            self.frobenius(&mut power, a);
            power
        };
        let mut power = z.clone();
        for k in 1..n {
            power = raise(&power);
            if n % k == 0 && crate::integer::small::is_prime((n / k) as u64) {
                let mut difference = power.clone();
                self.sub(&mut difference, &z);
                if self.norm(&difference) == 0 {
                    return false;
                }
            }
        }
        raise(&power) == z
    }
}

#[cfg(test)]
mod tests;
