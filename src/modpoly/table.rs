//! Modular polynomials over Z, either compiled in or computed.

use std::borrow::Cow;

use rug::Integer;

use super::Shape;
use crate::field::{Field, Vector};
use crate::flint::limbs::add_product;

/// Gives bytes the alignment of words.
#[repr(C, align(8))]
struct Aligned<T: ?Sized>(T);

static WORDS: &Aligned<[u8]> = &Aligned(*include_bytes!(concat!(env!("OUT_DIR"), "/tables.bin")));
/// For each compiled polynomial: e, ℓ, where its words start and end, and the most limbs in a coefficient.
static INDEX: &[(usize, usize, usize, usize, usize)] = &include!(concat!(env!("OUT_DIR"), "/tables.rs"));

/// The coefficients of [`Shape::triangle`]. Each is a word that holds twice its number of limbs, plus one if
/// it is negative, followed by those limbs.
#[derive(Clone, PartialEq, Eq)]
pub struct Table {
    shape: Shape,
    words: Cow<'static, [u64]>,
    /// The most limbs in a coefficient.
    longest: usize,
    /// The limbs of [`Table::rows`], if the table is to serve one characteristic alone.
    reduced: Option<Vec<u64>>,
}

/// One term c·X^a·Y^b.
pub struct Term<'t> {
    pub a: usize,
    pub b: usize,
    pub is_negative: bool,
    pub magnitude: &'t [u64],
}

impl Term<'_> {
    pub fn coefficient(&self) -> Integer {
        Integer::from_digits(self.magnitude, rug::integer::Order::Lsf) * if self.is_negative { -1 } else { 1 }
    }
}

impl Table {
    pub fn compiled(shape: Shape) -> Option<Self> {
        let &(.., start, end, longest) =
            INDEX.iter().find(|entry| (entry.0, entry.1) == (shape.period(), shape.level))?;
        Some(Self { shape, words: Cow::Borrowed(&bytemuck::cast_slice(&WORDS.0)[start..end]), longest, reduced: None })
    }

    pub fn new(shape: Shape, triangle: impl Iterator<Item = Integer>) -> Self {
        let (mut words, mut longest) = (Vec::new(), 1);
        for c in triangle {
            longest = longest.max(c.as_limbs().len());
            words.push(2 * c.as_limbs().len() as u64 + u64::from(c.is_negative()));
            words.extend(c.as_limbs());
        }
        Self { shape, words: words.into(), longest, reduced: None }
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The terms with a ≤ b that are not zero, Y^(ℓ+1) among them.
    pub fn half_terms(&self) -> impl Iterator<Item = Term<'_>> {
        let mut rest = &self.words[..];
        let stored = self.shape.triangle().map(move |(a, b)| {
            let (header, magnitude) = (rest[0], &rest[1..=rest[0] as usize / 2]);
            rest = &rest[1 + magnitude.len()..];
            Term { a, b, is_negative: header % 2 == 1, magnitude }
        });
        let leading = Term { a: 0, b: self.shape.level + 1, is_negative: false, magnitude: &[1] };
        stored.filter(|term| !term.magnitude.is_empty()).chain([leading])
    }

    /// Every term that is not zero.
    pub fn terms(&self) -> impl Iterator<Item = Term<'_>> {
        self.half_terms().flat_map(|term| {
            let mirror = (term.a != term.b).then_some(Term { a: term.b, b: term.a, ..term });
            [Some(term), mirror].into_iter().flatten()
        })
    }

    /// The coefficient of X^a·Y^b modulo a number, at [b][a].
    pub fn matrix(&self, modulus: &Integer) -> Vec<Vec<Integer>> {
        let len = self.shape.level + 2;
        let mut rows = vec![vec![Integer::ZERO; len]; len];
        for term in self.terms() {
            rows[term.b][term.a] = term.coefficient().modulo(modulus);
        }
        rows
    }

    /// For each b, Σ_a c_ab·x[first(b) + ⌊a/e⌋]. `negated` holds the −x.
    pub fn contract<'f>(&self, x: &Vector<'f>, negated: &Vector<'f>, first: impl Fn(usize) -> usize) -> Vector<'f> {
        if x.field().degree() > 1 || self.reduced.is_some() {
            return self.contract_reduced(x, first);
        }
        let (field, rows) = (x.field(), self.shape.level + 2);
        let width = field.width() + self.longest + 1;
        let places: Vec<(usize, usize)> = (0..rows).map(|n| (first(n), n / self.shape.period())).collect();
        let mut sums = vec![0; rows * width];
        for Term { a, b, is_negative, magnitude } in self.half_terms() {
            let x = if is_negative { negated } else { x };
            add_product(&mut sums[b * width..][..width], magnitude, x.limbs(places[b].0 + places[a].1));
            if a != b {
                add_product(&mut sums[a * width..][..width], magnitude, x.limbs(places[a].0 + places[b].1));
            }
        }
        Vector::collect(field, sums.chunks_exact(width).map(|sum| field.reduce(sum)))
    }

    /// The coefficients over a prime field, one row b after another.
    fn rows<'f>(&self, prime: &'f Field) -> Vector<'f> {
        if let Some(limbs) = &self.reduced {
            return Vector::from_limbs(prime, limbs.clone());
        }
        let (period, len) = (self.shape.period(), self.shape.row_len());
        let mut rows = Vector::zeros(prime, (self.shape.level + 2) * len);
        for Term { a, b, is_negative, magnitude } in self.half_terms() {
            let c = if is_negative { -prime.reduce(magnitude) } else { prime.reduce(magnitude) };
            rows.set(b * len + a / period, &c);
            rows.set(a * len + b / period, &c);
        }
        rows
    }

    /// The table for many curves over this field or its subfields, if reducing it once makes each of them quicker.
    pub fn reduced_for(self, field: &Field) -> Self {
        let pays = field.degree() > 1 || self.longest > field.width();
        Self { reduced: pays.then(|| self.rows(field.prime_field()).into_limbs()), ..self }
    }

    /// Each coefficient is reduced once, and then meets every coordinate.
    fn contract_reduced<'f>(&self, x: &Vector<'f>, first: impl Fn(usize) -> usize) -> Vector<'f> {
        let (prime, len) = (x.field().prime_field(), self.shape.row_len());
        let rows = self.rows(prime);
        let sums = |x: &Vector<'f>| {
            let sum = |b: usize| x.dot(first(b), &rows, b * len, len.min(x.len() - first(b)));
            Vector::collect(prime, (0..self.shape.level + 2).map(sum))
        };
        Vector::from_coordinates(x.field(), &x.coordinates().iter().map(sums).collect::<Vec<_>>())
    }
}
