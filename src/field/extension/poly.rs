//! Polynomials over an extension by the schoolbook methods, with one reduction for each coefficient.
//!
//! Layouts and conditions are those of [`Context`](crate::flint::Context), which does this work over F_p.

use smallvec::SmallVec;

use super::{Extension, Pair};

impl Extension {
    fn len(&self, vector: &[u64]) -> usize {
        vector.len() / self.width()
    }

    pub fn dot(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        let pairs = a.chunks_exact(out.len()).zip(b.chunks_exact(out.len())).map(|(a, b)| [a, b]);
        self.sum_of_products(out, &pairs.collect::<SmallVec<[Pair; 16]>>());
    }

    /// Coefficient k of a·b, which must have at least one term.
    fn coefficient(&self, out: &mut [u64], a: &[u64], b: &[u64], k: usize) {
        let width = out.len();
        let mut pairs = SmallVec::<[Pair; 16]>::new();
        for i in (k + 1).saturating_sub(b.len() / width)..(k + 1).min(a.len() / width) {
            pairs.push([&a[i * width..][..width], &b[(k - i) * width..][..width]]);
        }
        self.sum_of_products(out, &pairs);
    }

    pub fn mul_low(&self, a: &[u64], b: &[u64], len: usize) -> Vec<u64> {
        let mut product = vec![0; len * self.width()];
        self.mul_into(&mut product, a, b);
        product
    }

    pub fn mul_into(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        for (k, out) in out.chunks_exact_mut(self.width()).enumerate() {
            self.coefficient(out, a, b, k);
        }
    }

    /// `out` = the first coefficients of a − q·f.
    fn subtract_product(&self, out: &mut [u64], a: &[u64], q: &[u64], f: &[u64]) {
        let product = self.mul_low(q, f, self.len(out));
        out.copy_from_slice(&a[..out.len()]);
        self.sub(out, &product);
    }

    /// For a monic f. The schoolbook division has no use for its inverse.
    pub fn rem_with_inverse(&self, out: &mut [u64], quotient: &mut [u64], a: &[u64], f: &[u64], _: &[u64]) {
        self.divide(quotient, a, f, None);
        self.subtract_product(out, a, quotient, f);
    }

    /// From the top, each coefficient of the quotient is what the higher ones leave of a's, over f's leading one.
    fn divide(&self, quotient: &mut [u64], a: &[u64], f: &[u64], lead_inverse: Option<&[u64]>) {
        let (width, degree) = (self.width(), self.len(f) - 1);
        let mut taken = vec![0; width];
        for k in (0..self.len(quotient)).rev() {
            let (own, higher) = quotient[k * width..].split_at_mut(width);
            own.copy_from_slice(&a[(k + degree) * width..][..width]);
            if !higher.is_empty() && degree > 0 {
                self.coefficient(&mut taken, higher, f, degree - 1);
                self.sub(own, &taken);
            }
            if let Some(inverse) = lead_inverse {
                own.copy_from_slice(&self.product(own, inverse));
            }
        }
    }

    pub fn div_rem(&self, a: &[u64], b: &[u64]) -> (Vec<u64>, Vec<u64>) {
        let lower = b.len() - self.width();
        let (mut quotient, mut remainder) = (vec![0; a.len() - lower], vec![0; lower]);
        self.divide(&mut quotient, a, b, Some(&self.inverse(&b[lower..])));
        self.subtract_product(&mut remainder, a, &quotient, b);
        (quotient, remainder)
    }

    pub fn gcd(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        while !b.is_empty() {
            let mut rest = self.div_rem(&a, &b).1;
            let used = rest.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1);
            rest.truncate(used.next_multiple_of(self.width()));
            (a, b) = (b, rest);
        }
        a
    }
}
