//! The field K = F_p(u) that holds a value u of the 24th power of Weber's function.
//!
//! u is a root of (u − 16)³ = j·u. If the cubic has a root in F_p then K = F_p; otherwise K has the basis
//! 1, v, v² with v = u − 16, so that v³ = j·v + 16j. The same types serve for both.

use std::ops::Neg;

use smallvec::{SmallVec, smallvec};

use super::{Fp, Vector};

/// The norm of a + b·θ + c·θ², where θ³ = y·θ + z.
pub fn norm<'f>([a, b, c]: [&Fp<'f>; 3], y: &Fp<'f>, z: &Fp<'f>) -> Fp<'f> {
    let [first, second, third] = adjugate([a, b, c], y, z);
    a * first + z * (b * third + c * second)
}

/// The product of the other two conjugates of a + b·θ + c·θ², where θ³ = y·θ + z.
fn adjugate<'f>([a, b, c]: [&Fp<'f>; 3], y: &Fp<'f>, z: &Fp<'f>) -> [Fp<'f>; 3] {
    let d = a + y * c;
    [d.square() - b * (y * b + z * c), z * c.square() - a * b, b.square() - c * d]
}

/// An element of K. `j` is present exactly when K is cubic.
#[derive(Clone, PartialEq)]
pub struct Extended<'f> {
    coordinates: SmallVec<[Fp<'f>; 3]>,
    j: Option<Fp<'f>>,
}

impl<'f> Extended<'f> {
    /// An element of F_p, in K = F_p.
    pub fn rational(x: Fp<'f>) -> Self {
        Self { coordinates: smallvec![x], j: None }
    }

    /// The root u of (u − 16)³ = j·u, where that cubic is irreducible.
    pub fn cubic_root(j: &Fp<'f>) -> Self {
        Self { coordinates: [16, 1, 0].iter().map(|&c| j.field().int(c)).collect(), j: Some(j.clone()) }
    }

    /// The element of the same field with these coordinates.
    pub fn with(&self, coordinates: impl IntoIterator<Item = Fp<'f>>) -> Self {
        Self { coordinates: coordinates.into_iter().collect(), j: self.j.clone() }
    }

    /// An element of F_p, in the same field.
    pub fn embed(&self, x: Fp<'f>) -> Self {
        let zeros = std::iter::repeat(x.field().zero());
        self.with([x].into_iter().chain(zeros).take(self.dimension()))
    }

    pub fn dimension(&self) -> usize {
        self.coordinates.len()
    }

    pub fn coordinates(&self) -> &[Fp<'f>] {
        &self.coordinates
    }

    /// The element as one of F_p, if it is.
    pub fn to_rational(&self) -> Option<Fp<'f>> {
        self.coordinates[1..].iter().all(Fp::is_zero).then(|| self.coordinates[0].clone())
    }

    pub fn scale(&self, factor: &Fp<'f>) -> Self {
        self.with(self.coordinates.iter().map(|x| x * factor))
    }

    pub fn square(&self) -> Self {
        self * self
    }

    pub fn pow(&self, exponent: usize) -> Self {
        match exponent {
            0 => self.constant(1),
            1 => self.clone(),
            _ if exponent.is_multiple_of(2) => self.pow(exponent / 2).square(),
            _ => self.pow(exponent - 1) * self,
        }
    }

    /// The inverse, unless this is zero.
    pub fn inverse(&self) -> Option<Self> {
        let ([a, b, c], Some(j)) = (&self.coordinates[..], &self.j) else {
            return self.coordinates[0].inverse().map(Self::rational);
        };
        let z = j * 16;
        Some(self.with(adjugate([a, b, c], j, &z)).scale(&norm([a, b, c], j, &z).inverse()?))
    }

    /// Σ_(i,k) product(i, k)·v^(i+k), in the same field.
    pub fn bilinear(&self, product: impl Fn(usize, usize) -> Fp<'f>) -> Self {
        let Some(j) = &self.j else { return Self::rational(product(0, 0)) };
        let (third, fourth) = ((product(1, 2) + product(2, 1)) * j, product(2, 2) * j);
        self.with([
            product(0, 0) + &third * 16,
            product(0, 1) + product(1, 0) + third + &fourth * 16,
            product(0, 2) + product(1, 1) + product(2, 0) + fourth,
        ])
    }

    fn plus(self, other: &Self) -> Self {
        self.with(self.coordinates.iter().zip(&other.coordinates).map(|(a, b)| a + b))
    }

    fn minus(self, other: &Self) -> Self {
        self.with(self.coordinates.iter().zip(&other.coordinates).map(|(a, b)| a - b))
    }

    fn times(&self, other: &Self) -> Self {
        self.bilinear(|i, k| &self.coordinates[i] * &other.coordinates[k])
    }

    fn constant(&self, value: i64) -> Self {
        self.embed(self.coordinates[0].field().int(value))
    }
}

operators!([<'f>] Extended<'f>: Add add owned plus, Sub sub owned minus, Mul mul borrowed times);

impl Neg for Extended<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.constant(0) - self
    }
}

/// A list of elements of K, or the coefficients of a polynomial over K, with a vector for each coordinate.
#[derive(Clone)]
pub struct ExtendedVector<'f>(pub Vec<Vector<'f>>);

impl<'f> ExtendedVector<'f> {
    /// The elements must lie in the field of `like`.
    pub fn collect(like: &Extended<'f>, elements: impl IntoIterator<Item = Extended<'f>>) -> Self {
        let mut vectors = vec![Vector::zeros(like.coordinates[0].field(), 0); like.dimension()];
        for element in elements {
            vectors.iter_mut().zip(&element.coordinates).for_each(|(vector, x)| vector.push(x));
        }
        Self(vectors)
    }

    /// 1, x, …, x^(len − 1).
    pub fn powers(x: &Extended<'f>, len: usize) -> Self {
        Self::collect(x, std::iter::successors(Some(x.constant(1)), |power| Some(power * x)).take(len))
    }

    pub fn len(&self) -> usize {
        self.0[0].len()
    }

    pub fn get(&self, like: &Extended<'f>, index: usize) -> Extended<'f> {
        like.with(self.0.iter().map(|vector| vector.get(index)))
    }

    /// The polynomial X·d/dX of this one.
    pub fn times_index(&self) -> Self {
        let weighted =
            |vector: &Vector<'f>| Vector::collect(vector.field(), vector.iter().enumerate().map(|(i, x)| x * i as i64));
        Self(self.0.iter().map(weighted).collect())
    }
}

/// The first powers of a point of K, at which polynomials are evaluated in blocks with few reductions.
pub struct EvaluationPoint<'f> {
    powers: ExtendedVector<'f>,
    giant: Extended<'f>,
}

impl<'f> EvaluationPoint<'f> {
    /// For polynomials with about `total` coefficients in all.
    pub fn new(x: &Extended<'f>, total: usize) -> Self {
        let count = (2 * total).isqrt().max(1);
        let powers = ExtendedVector::powers(x, count);
        Self { giant: powers.get(x, count - 1) * x, powers }
    }

    pub fn evaluate(&self, poly: &ExtendedVector<'f>) -> Extended<'f> {
        let count = self.powers.len();
        (0..poly.len()).step_by(count).rev().fold(self.giant.constant(0), |value, start| {
            let len = count.min(poly.len() - start);
            value * &self.giant + self.giant.bilinear(|i, k| poly.0[i].dot(start, &self.powers.0[k], 0, len))
        })
    }
}
