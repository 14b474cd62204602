//! A growable list of field elements, stored end to end as FLINT reads them.

use super::{Field, Fp};
use crate::kernel::Batch;

#[derive(Clone)]
pub struct Vector<'f> {
    field: &'f Field,
    pub(crate) limbs: Vec<u64>,
}

impl<'f> Vector<'f> {
    pub fn zeros(field: &'f Field, len: usize) -> Self {
        Self::from_limbs(field, vec![0; len * field.width()])
    }

    pub fn collect(field: &'f Field, elements: impl IntoIterator<Item = Fp<'f>>) -> Self {
        let elements = elements.into_iter();
        let mut vector = Self::from_limbs(field, Vec::with_capacity(elements.size_hint().0 * field.width()));
        elements.for_each(|x| vector.push(&x));
        vector
    }

    /// 1, x, …, x^(len − 1).
    pub fn powers(x: &Fp<'f>, len: usize) -> Self {
        Self::collect(x.field(), std::iter::successors(Some(x.field().one()), |power| Some(power * x)).take(len))
    }

    /// The elements whose reduced limbs stand end to end.
    pub fn from_limbs(field: &'f Field, limbs: Vec<u64>) -> Self {
        Self { field, limbs }
    }

    pub fn into_limbs(self) -> Vec<u64> {
        self.limbs
    }

    pub fn from_batch(field: &'f Field, batch: &Batch) -> Self {
        Self::from_limbs(field, field.kernel().unpack(batch))
    }

    pub fn to_batch(&self) -> Batch {
        self.field.kernel().pack(&self.limbs)
    }

    pub fn field(&self) -> &'f Field {
        self.field
    }

    pub fn len(&self) -> usize {
        self.limbs.len() / self.field.width()
    }

    pub fn is_empty(&self) -> bool {
        self.limbs.is_empty()
    }

    /// The limbs of one element.
    #[inline]
    pub fn limbs(&self, index: usize) -> &[u64] {
        let width = self.field.width();
        &self.limbs[index * width..][..width]
    }

    #[inline]
    pub fn get(&self, index: usize) -> Fp<'f> {
        self.field.wrap(self.limbs(index))
    }

    pub fn set(&mut self, index: usize, x: &Fp<'f>) {
        let width = self.field.width();
        self.limbs[index * width..][..width].copy_from_slice(x.limbs());
    }

    pub fn push(&mut self, x: &Fp<'f>) {
        self.limbs.extend_from_slice(x.limbs());
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Fp<'f>> + ExactSizeIterator {
        self.limbs.chunks_exact(self.field.width()).map(|limbs| self.field.wrap(limbs))
    }

    /// The elements at `first`, `first + step`, and so on.
    pub fn every(&self, step: usize, first: usize) -> Self {
        if self.field.width() == 1 {
            return Self::from_limbs(self.field, self.limbs.iter().skip(first).step_by(step).copied().collect());
        }
        let elements = self.limbs.chunks_exact(self.field.width()).skip(first).step_by(step);
        Self::from_limbs(self.field, elements.flatten().copied().collect())
    }

    /// Sets those elements, as far as the values go.
    pub fn set_every(&mut self, step: usize, first: usize, values: &Self) {
        let width = self.field.width();
        for (index, value) in values.limbs.chunks_exact(width).enumerate() {
            self.limbs[(first + index * step) * width..][..width].copy_from_slice(value);
        }
    }

    /// For each coordinate, the vector of it over F_p. In an extension p must be odd.
    pub fn coordinates(&self) -> Vec<Self> {
        let prime = self.field.prime_field();
        let coordinate = |at: usize| {
            let limbs = self.limbs.chunks_exact(self.field.width()).flat_map(|x| &x[at..at + prime.width()]);
            Self::from_limbs(prime, limbs.copied().collect())
        };
        (0..self.field.width()).step_by(prime.width()).map(coordinate).collect()
    }

    /// The reverse of `coordinates`.
    pub fn from_coordinates(field: &'f Field, coordinates: &[Self]) -> Self {
        let element = |index: usize| coordinates.iter().flat_map(move |vector| vector.limbs(index));
        Self::from_limbs(field, (0..coordinates[0].len()).flat_map(element).copied().collect())
    }

    /// Σ self[start + i]·other[other_start + i] for i below `len`, with one reduction.
    pub fn dot(&self, start: usize, other: &Self, other_start: usize, len: usize) -> Fp<'f> {
        let (mut sum, width) = (self.field.zero(), self.field.width());
        if len > 0 {
            let (a, b) = (&self.limbs[start * width..], &other.limbs[other_start * width..]);
            with_context!(self.field, |context| context.dot(&mut sum.limbs, &a[..len * width], &b[..len * width]));
        }
        sum
    }
}
