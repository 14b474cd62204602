//! Products modulo a fixed monic f of degree d, by Montgomery's reduction with X^N − 1, where N ≥ d.
//!
//! For c of degree below N + d, let q = −c/f mod X^N − 1. Then c + q·f = r·(X^N − 1) with deg r < d, and so
//! c + q·f ≡ −2r mod X^N + 1. That is c/ρ mod f, with ρ = (1 − X^N)/2.
//!
//! The cyclic side has primes enough for a triple product, so q = a·b·(−1/f) takes one pass. A square then
//! costs five transforms and two conversions each way.

use super::residues::spread;
use super::{Batch, Convolution, Kernel, MAX_PRODUCTS, Operand, Source, Spectrum, Twist, transform_len, with_scratch};
use crate::arith::lanes::{Lanes, Modulus, vectorized, with_lanes};
use crate::arith::{Field, Poly};

/// The plan of the reduction for one f.
pub struct Montgomery<'k> {
    degree: usize,
    cyclic: Convolution<'k>,
    negacyclic: Convolution<'k>,
    /// −1/f and −X/f on the cyclic side.
    quotient_factors: [Spectrum; 2],
    /// f and X on the negacyclic side.
    modulus: Spectrum,
    x: Spectrum,
}

/// An element transformed on both sides, to be a factor of any number of products.
pub struct Transformed {
    cyclic: Spectrum,
    negacyclic: Spectrum,
}

impl<'k> Montgomery<'k> {
    /// The plan for a monic f of positive degree, unless f shares a factor with X^N − 1.
    pub fn new(f: &Poly<'k>) -> Option<Self> {
        let (field, degree) = (f.field(), f.degree());
        let (kernel, len) = (field.kernel(), transform_len(degree));
        // f mod X^N − 1 and mod X^N + 1.
        let folded = |sign: i64| if degree == len { f.truncate(len) + sign } else { f.clone() }.to_batch();
        let inverse = cyclic_inverse(field, &folded(1).slice(0..len))?;
        let products = f64::from(MAX_PRODUCTS) * degree as f64;
        let cyclic = Convolution::new(kernel, len, Twist::Cyclic, 3, products * degree as f64);
        let negacyclic = Convolution::new(kernel, len, Twist::Negacyclic, 2, products + len as f64);
        let factor = cyclic.combine(&[(-1, &cyclic.forward(&inverse))]);
        let shifted = cyclic.product_sum(&[(1, &factor, &cyclic.x())]);
        let (modulus, x) = (negacyclic.forward(&folded(-1)), negacyclic.x());
        Some(Self { degree, cyclic, negacyclic, quotient_factors: [factor, shifted], modulus, x })
    }

    /// The length N.
    pub fn len(&self) -> usize {
        self.cyclic.len()
    }

    pub fn transform(&self, a: &Batch) -> Transformed {
        let residues = self.cyclic.residues(a);
        let negacyclic = self.negacyclic.transformed(self.negacyclic.narrowed(&residues));
        Transformed { cyclic: self.cyclic.transformed(residues), negacyclic }
    }

    /// Σ c·a·b/ρ mod f, where Σ|c| ≤ 2.
    pub fn product_sum(&self, terms: &[(i8, &Transformed, &Transformed)]) -> Batch {
        assert!(terms.iter().map(|term| term.0.abs()).sum::<i8>() <= MAX_PRODUCTS);
        let mut out = Batch::zeros(self.cyclic.kernel.digits(), self.degree);
        self.reduce(Source::Products(terms), &mut out, &mut self.spare());
        out
    }

    /// Room for the quotient, which `square` overwrites.
    pub fn spare(&self) -> Batch {
        Batch::zeros(self.cyclic.kernel.digits(), self.len())
    }

    /// Replaces `a` by a²/ρ mod f, times X if asked. This is the inner loop of a count.
    pub fn square(&self, a: &mut Batch, times_x: bool, spare: &mut Batch) {
        self.reduce(Source::Square { times_x }, a, spare);
    }

    fn reduce(&self, source: Source<Transformed>, a: &mut Batch, quotient: &mut Batch) {
        let path = self.cyclic.kernel.path;
        let rows = self.cyclic.basis.scratch_len(path.width()) * path.width();
        with_scratch(self.cyclic.size() + self.negacyclic.size() + rows, |scratch| {
            with_lanes!(path, |l| self.reduce_on(l, source, a, quotient, l.vectors_mut(scratch)))
        });
    }

    /// Each group goes from residues to residues while it is in the first-level cache. Bounds are in units of q.
    fn reduce_on<L: Lanes>(
        &self,
        l: L,
        source: Source<Transformed>,
        a: &mut Batch,
        quotient: &mut Batch,
        scratch: &mut [L::V],
    ) {
        let (cyclic, negacyclic, kernel) = (&self.cyclic, &self.negacyclic, self.cyclic.kernel);
        let (plan, len, stride) = (&cyclic.transform, self.len(), cyclic.transform.stride());
        let (wide, scratch) = scratch.split_at_mut(cyclic.basis.groups() * stride);
        let (narrow, rows) = scratch.split_at_mut(negacyclic.basis.groups() * stride);
        vectorized!(l, {
            if let Source::Square { .. } = source {
                spread(l, kernel, a, wide, stride);
                narrow.copy_from_slice(&wide[..narrow.len()]);
            }
            for (group, data) in wide.chunks_exact_mut(stride).enumerate() {
                let transform = plan.on_group(l, kernel, group, Twist::Cyclic);
                let (q, data) = (transform.q, &mut data[..len]);
                let factors = |times_x: bool| cyclic.group(l, &self.quotient_factors[usize::from(times_x)], group);
                match source {
                    Source::Square { times_x } => {
                        transform.forward(data);
                        // 3.44·0.5 gives 0.81, and 0.81·3.44 is within the 2.82 that a product allows.
                        for (x, &factor) in data.iter_mut().zip(factors(times_x)) {
                            *x = l.mul_mod(l.mul_mod(*x, factor, q), *x, q);
                        }
                    }
                    Source::Products(terms) => {
                        data.fill(l.zero());
                        for &(c, a, b) in terms {
                            add_products(
                                l,
                                q,
                                data,
                                c,
                                cyclic.group(l, &a.cyclic, group),
                                cyclic.group(l, &b.cyclic, group),
                            );
                        }
                        for (x, &factor) in data.iter_mut().zip(factors(false)) {
                            *x = l.mul_mod(*x, factor, q);
                        }
                    }
                }
                transform.inverse(data, cyclic.basis.cofactor_inverse(l, group));
            }
            cyclic.basis.gather(l, kernel, (wide, stride), 0..len, rows, quotient);

            let wide = &mut wide[..narrow.len()];
            spread(l, kernel, quotient, wide, stride);
            for (group, (data, square)) in
                wide.chunks_exact_mut(stride).zip(narrow.chunks_exact_mut(stride)).enumerate()
            {
                let transform = plan.on_group(l, kernel, group, Twist::Negacyclic);
                let (q, data, square) = (transform.q, &mut data[..len], &mut square[..len]);
                let modulus = negacyclic.group(l, &self.modulus, group);
                transform.forward(data);
                // q·f is at most 0.81, and the inverse transform takes 1.4.
                match source {
                    Source::Square { times_x: false } => {
                        transform.forward(square);
                        for ((x, &f), &a) in data.iter_mut().zip(modulus).zip(&*square) {
                            let a = l.reduce(a, q);
                            *x = l.mul_mod(*x, f, q) + l.mul_mod(a, a, q);
                        }
                    }
                    Source::Square { times_x: true } => {
                        transform.forward(square);
                        for (((x, &f), &a), &point) in
                            data.iter_mut().zip(modulus).zip(&*square).zip(negacyclic.group(l, &self.x, group))
                        {
                            *x = l.reduce(l.mul_mod(*x, f, q) + l.mul_mod(l.mul_mod(a, point, q), a, q), q);
                        }
                    }
                    Source::Products(terms) => {
                        for (x, &f) in data.iter_mut().zip(modulus) {
                            *x = l.mul_mod(*x, f, q);
                        }
                        for &(c, a, b) in terms {
                            add_products(
                                l,
                                q,
                                data,
                                c,
                                negacyclic.group(l, &a.negacyclic, group),
                                negacyclic.group(l, &b.negacyclic, group),
                            );
                        }
                    }
                }
                transform.inverse(data, negacyclic.basis.cofactor_inverse(l, group));
            }
            negacyclic.basis.gather(l, kernel, (wide, stride), 0..self.degree, rows, a);
        })
    }
}

/// sums += c·a·b for reduced a and b, leaving at most 0.6q.
#[inline(always)]
fn add_products<L: Lanes>(l: L, q: Modulus<L::V>, sums: &mut [L::V], c: i8, a: &[L::V], b: &[L::V]) {
    for ((sum, &a), &b) in sums.iter_mut().zip(a).zip(b) {
        *sum = l.sum_mod(l.add_product(l.sum_from(*sum), a * l.splat(c.into()), b), q);
    }
}

/// 1/f mod X^N − 1, where N is the length of the batch.
///
/// The product of f(ωX) over the k-th roots of unity ω is a polynomial g in X^k, so 1/f is the product of the
/// other conjugates over g, and inverting g is the same problem at length N/k.
fn cyclic_inverse(field: &Field, f: &Batch) -> Option<Batch> {
    let (kernel, len): (&Kernel, _) = (field.kernel(), f.len());
    if len == 1 {
        return Some(Batch::scalar(&f.get(field, 0).inverse()?));
    }
    let convolution = Convolution::new(kernel, len, Twist::Cyclic, 2, 2.0 * len as f64);
    let radix = if len.is_multiple_of(2) { 2 } else { 3 };
    let conjugates = if radix == 2 {
        f.arrange(len, |i| ([1, -1][i % 2], i))
    } else {
        // With f = f₀ + f₁ + f₂ by exponents mod 3, a = f₀ − f₁ and b = f₁ − f₂, they multiply to a·(a + b) + b².
        let (a, b) = (f.arrange(len, |i| ([1, -1, 0][i % 3], i)), f.arrange(len, |i| ([0, 1, -1][i % 3], i)));
        let sum = convolution.forward(&kernel.combine(&[(1, Operand::from(&a)), (1, Operand::from(&b))], len));
        let (a, b) = (convolution.forward(&a), convolution.forward(&b));
        convolution.inverse(convolution.product_sum(&[(1, &a, &sum), (1, &b, &b)]), 0..len)
    };
    let conjugates = convolution.forward(&conjugates);
    let times_conjugates =
        |a: &Batch| convolution.inverse(convolution.product_sum(&[(1, &conjugates, &convolution.forward(a))]), 0..len);
    let inverse = cyclic_inverse(field, &times_conjugates(f).every(radix, 0))?;
    Some(times_conjugates(&inverse.arrange(len, |i| (i8::from(i % radix == 0), i / radix))))
}
