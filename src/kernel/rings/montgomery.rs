//! Products modulo a fixed monic f of degree d, by Montgomery's reduction with X^N − 1, where N ≥ d.
//!
//! For c of degree below N + d, let q = −c/f mod X^N − 1. Then c + q·f = r·(X^N − 1) with deg r < d, and so
//! c + q·f ≡ −2r mod X^N + 1. That is c/ρ mod f, with ρ = E·(1 − X^N)/2, once the reduction mod p has divided
//! it by its own radix E.
//!
//! The cyclic side has primes enough for a triple product, so q = a·b·(−1/f) takes one pass. A square then
//! costs five transforms and two conversions. A factor X comes free: it turns q by one place on the cyclic side,
//! which on the other side is X times q with its top coefficient negated, and so r only turns by one place too.

use std::sync::Arc;

use rug::Integer;
use rug::integer::Order;

use crate::kernel::conversions::rebase::{Rebase, Route};
use crate::kernel::conversions::transpose::Groups;
use crate::kernel::lanes::{Ahead, Lanes, Modulus, TILE, vectorized, with_lanes};
use crate::kernel::transforms::plan::MIN_LAZY_LEN;
use crate::kernel::{Batch, Convolution, ELEMENT_BOUND, Kernel, MAX_PRODUCTS, Operand, Spectrum, Twist, transform_len};

/// The plan of the reduction for one f.
pub struct Montgomery<'k> {
    degree: usize,
    cyclic: Convolution<'k>,
    negacyclic: Convolution<'k>,
    /// Takes q from the cyclic side to the other.
    quotient: Arc<Rebase>,
    /// Takes r back.
    result: Arc<Rebase>,
    /// −1/f on the cyclic side, times the radix and the scales of `quotient`.
    quotient_factor: Spectrum,
    /// f on the negacyclic side.
    modulus: Spectrum,
}

/// The coefficients of a polynomial modulo transform primes. It stays so from step to step.
#[derive(Clone)]
pub struct Residues(pub(in crate::kernel) Spectrum);

/// An element transformed on both sides, to be a factor of any number of products.
pub struct Transformed {
    cyclic: Spectrum,
    negacyclic: Spectrum,
}

/// What a reduction starts from. The first two take the element that the result replaces.
#[derive(Clone, Copy)]
enum Step<'a> {
    Square { times_x: bool },
    Times(&'a Transformed),
    Products(&'a [(i8, &'a Transformed, &'a Transformed)]),
}

impl<'k> Montgomery<'k> {
    /// The plan for a monic f of degree above 8, unless f shares a factor with X^N − 1 or p is a transform prime.
    pub fn new(kernel: &'k Kernel, f: &Batch) -> Option<Self> {
        let degree = f.len() - 1;
        let len = transform_len(degree);
        assert!(len >= MIN_LAZY_LEN);
        // A coefficient of c has `products` terms. One of q has d times as many, each with a coefficient of −1/f,
        // and q·f adds N terms to c.
        let products = f64::from(MAX_PRODUCTS) * degree as f64;
        let product_bits = 2.0 * kernel.running_bits();
        let element_bits = ELEMENT_BOUND.log2() + kernel.log2_p;
        let wide = kernel.main_base.primes_for(product_bits + element_bits + (products * degree as f64).log2());
        let narrow = kernel.main_base.primes_for(product_bits + (products + len as f64).log2());
        let quotient = kernel.rebase(Route { sources: wide, targets: narrow, reduced: true })?;
        let result = kernel.rebase(Route { sources: narrow, targets: wide, reduced: false })?;
        let cyclic = Convolution::folding(kernel, len, Twist::Cyclic, wide);
        let negacyclic = Convolution::folding(kernel, len, Twist::Negacyclic, narrow);
        // f mod X^N − 1 and mod X^N + 1.
        let top = f.slice(len..len + 1);
        let wrapped = |sign: i8| kernel.combine(&[(1, f.into()), (sign, (&top).into())], len);
        let divide = |x: &Batch| {
            let inverse = Integer::from_digits(&kernel.unpack(x), Order::Lsf).invert(&kernel.p).ok()?;
            Some(kernel.scalar(-inverse * &quotient.radix))
        };
        let factor = cyclic.forward(&cyclic_quotient(kernel, &divide, &wrapped(1))?);
        let quotient_factor = cyclic.prescaled(factor, &quotient.scales);
        let modulus = negacyclic.forward(&wrapped(-1));
        Some(Self { degree, cyclic, negacyclic, quotient, result, quotient_factor, modulus })
    }

    /// N.
    pub fn len(&self) -> usize {
        self.cyclic.len()
    }

    /// The E of ρ = E·(1 − X^N)/2.
    pub fn scalar_radix(&self) -> &Integer {
        &self.result.radix
    }

    pub fn residues(&self, a: &Batch) -> Residues {
        Residues(self.cyclic.residues(a))
    }

    pub fn digits(&self, a: Residues) -> Batch {
        self.cyclic.coefficients(a.0, self.degree)
    }

    pub fn transform(&self, a: Residues) -> Transformed {
        let negacyclic = self.negacyclic.transformed(self.negacyclic.narrowed(&a.0));
        Transformed { cyclic: self.cyclic.transformed(a.0), negacyclic }
    }

    /// Σ c·a·b/ρ mod f, where Σ|c| ≤ 2.
    pub fn product_sum(&self, terms: &[(i8, &Transformed, &Transformed)]) -> Batch {
        assert!(terms.iter().map(|term| term.0.abs()).sum::<i8>() <= MAX_PRODUCTS);
        let (kernel, stride) = (self.cyclic.kernel, self.cyclic.stride());
        let mut out = Batch::zeros(kernel.digits(), self.degree);
        kernel.with_scratch(self.scratch_len(), |scratch| {
            with_lanes!(kernel.path, |l| {
                let (r, rows) = self.reduce(l, Step::Products(terms), &mut [], l.vectors_mut(scratch));
                self.result.gather(l, kernel, Groups { data: r, stride }, rows, &mut out);
            })
        });
        out
    }

    /// Replaces `a` by a²/ρ mod f, times X if asked. This is the inner loop of a count.
    pub fn square(&self, a: &mut Residues, times_x: bool) {
        self.step(Step::Square { times_x }, a);
    }

    /// Replaces `a` by a·b/ρ mod f.
    pub fn multiply(&self, a: &mut Residues, b: &Transformed) {
        self.step(Step::Times(b), a);
    }

    fn step(&self, step: Step, a: &mut Residues) {
        let kernel = self.cyclic.kernel;
        kernel.with_scratch(self.scratch_len(), |scratch| {
            with_lanes!(kernel.path, |l| {
                let a = l.vectors_mut(&mut a.0.0[..self.cyclic.size()]);
                let (r, rows) = self.reduce(l, step, a, l.vectors_mut(scratch));
                self.finish(l, r, rows, a);
            })
        });
    }

    /// The basis of the sums that `multiply_add` takes. It holds 2d products of coefficients.
    pub fn linear_basis(&self) -> Convolution<'k> {
        self.negacyclic.unfolded()
    }

    /// An element as reduced residues in that basis.
    pub fn row(&self, a: &Residues) -> Spectrum {
        self.negacyclic.combine(&[(1, &a.0)])
    }

    /// a·b/ρ + sum/E, where the sum is of at most d rows, each times an element of F_p. It joins the product before that
    /// is reduced mod p, and so costs no conversion.
    pub fn multiply_add(&self, a: Option<Residues>, b: &Transformed, mut sum: Spectrum) -> Residues {
        let (kernel, stride, has_product) = (self.cyclic.kernel, self.cyclic.stride(), a.is_some());
        let mut result = a.unwrap_or_else(|| Residues(self.cyclic.zero()));
        kernel.with_scratch(self.scratch_len(), |scratch| {
            with_lanes!(kernel.path, |l| {
                let (a, scratch) = (l.vectors_mut(&mut result.0.0[..self.cyclic.size()]), l.vectors_mut(scratch));
                // With no product, the zeros of the result stand for it.
                let (r, rows) = if has_product { self.reduce(l, Step::Times(b), a, scratch) } else { (&*a, scratch) };
                vectorized!(l, {
                    for (group, data) in self.negacyclic.groups_mut(l, &mut sum) {
                        let (q, scale) = (kernel.group(group).modulus(l), l.vectors(&self.result.scales)[group]);
                        for (x, &r) in data.iter_mut().zip(&r[group * stride..]) {
                            *x = l.reduce(l.mul_mod(*x, scale, q) + r, q);
                        }
                    }
                });
                self.finish(l, l.vectors(&sum.0), rows, a);
            })
        });
        result
    }

    /// Reduces the scaled residues r mod p, into `a`.
    fn finish<L: Lanes>(&self, l: L, r: &[L::V], rows: &mut [L::V], a: &mut [L::V]) {
        let (len, stride) = (self.cyclic.len(), self.cyclic.stride());
        self.result.convert(l, self.cyclic.kernel, Some(r), self.degree, rows, Groups { data: a, stride });
        if self.degree < len {
            // These stand for multiples of p.
            a.chunks_exact_mut(stride).for_each(|data| data[self.degree..len].fill(l.zero()));
        }
    }

    /// Vectors that `reduce` needs.
    fn scratch_len(&self) -> usize {
        let kernel = self.cyclic.kernel;
        (self.cyclic.size() + self.negacyclic.size()) / kernel.path.width() + self.quotient.scratch_len(kernel)
    }

    /// The residues of −2r, scaled for `result`, and the scratch space that is left. It uses up `a`. Each
    /// group goes from residues to residues while it is in the first-level cache. Bounds are in units of q.
    fn reduce<'s, L: Lanes>(
        &self,
        l: L,
        step: Step,
        a: &mut [L::V],
        scratch: &'s mut [L::V],
    ) -> (&'s [L::V], &'s mut [L::V]) {
        let (cyclic, negacyclic) = (&self.cyclic, &self.negacyclic);
        let (len, stride) = (cyclic.len(), cyclic.stride());
        // Where the negacyclic side starts.
        let start = cyclic.size() / L::WIDTH;
        let (sides, rows) = scratch.split_at_mut(start + negacyclic.size() / L::WIDTH);
        let times_x = matches!(step, Step::Square { times_x: true });
        let (is_large, ahead) = (cyclic.outgrows_cache(), &mut Ahead::default());
        vectorized!(l, {
            let (wide, narrow) = sides.split_at_mut(start);
            for group in 0..cyclic.crt.groups() {
                let (data, later) = wide[group * stride..].split_at_mut(stride);
                let transform = cyclic.on_group(l, group);
                let (q, factors) = (transform.q, cyclic.group(l, &self.quotient_factor, group));
                if is_large {
                    ahead.clear();
                    ahead.push(transform.table, 0, len);
                    ahead.push(factors, 0, len);
                    ahead.push(a, (group + 1) * stride, len);
                    ahead.push(later, 0, len);
                }
                match step {
                    Step::Square { .. } => {
                        transform.forward_from(Some(&a[group * stride..]), data, ahead);
                        // 3.44·0.5 gives 0.81, and 0.81·3.44 is within the 2.82 that a product allows.
                        for (x, &factor) in transform.tiles(data).iter_mut().zip(factors.as_chunks().0) {
                            *x = l.mul_mod_tile(l.mul_mod_tile(*x, factor, q), *x, q);
                        }
                    }
                    Step::Times(b) => {
                        transform.forward_from(Some(&a[group * stride..]), data, ahead);
                        let b = cyclic.group(l, &b.cyclic, group).as_chunks().0;
                        for ((x, &factor), &b) in transform.tiles(data).iter_mut().zip(factors.as_chunks().0).zip(b) {
                            *x = l.mul_mod_tile(l.mul_mod_tile(*x, factor, q), b, q);
                        }
                    }
                    Step::Products(terms) => {
                        let values = &mut data[..transform.points()];
                        values.fill(l.zero());
                        for &(c, a, b) in terms {
                            let (a, b) = (cyclic.group(l, &a.cyclic, group), cyclic.group(l, &b.cyclic, group));
                            add_products(l, q, values, c, a, b);
                        }
                        for (x, &factor) in values.iter_mut().zip(factors) {
                            *x = l.mul_mod(*x, factor, q);
                        }
                    }
                }
                transform.backward_before(data, None, ahead);
                if times_x {
                    data[len - 1] = l.zero() - data[len - 1];
                }
            }
            self.quotient.convert(l, cyclic.kernel, Some(wide), len, rows, Groups { data: narrow, stride });

            for group in 0..negacyclic.crt.groups() {
                let (data, later) = narrow[group * stride..].split_at_mut(stride);
                let transform = negacyclic.on_group(l, group);
                let (q, modulus) = (transform.q, negacyclic.group(l, &self.modulus, group));
                if is_large {
                    ahead.clear();
                    ahead.push(transform.table, 0, len);
                    ahead.push(a, group * stride, len);
                    ahead.push(modulus, 0, len);
                    ahead.push(later, 0, len);
                }
                let values = transform.forward_from(None, data, ahead);
                // q·f is at most 0.81, and the backward transform takes 1.4.
                match step {
                    Step::Square { .. } => {
                        let a = &mut a[group * stride..];
                        transform.forward_from(None, a, ahead);
                        for ((x, &f), &a) in
                            transform.tiles(data).iter_mut().zip(modulus.as_chunks().0).zip(a.as_chunks().0)
                        {
                            let a = l.reduce_tile(a, q);
                            *x = add_tiles::<L>(l.mul_mod_tile(*x, f, q), l.mul_mod_tile(a, a, q));
                        }
                    }
                    Step::Times(b) => {
                        let (a, b) = (&mut a[group * stride..], negacyclic.group(l, &b.negacyclic, group));
                        transform.forward_from(None, a, ahead);
                        let factors = a.as_chunks().0.iter().zip(b.as_chunks().0);
                        for ((x, &f), (&a, &b)) in
                            transform.tiles(data).iter_mut().zip(modulus.as_chunks().0).zip(factors)
                        {
                            *x = add_tiles::<L>(l.mul_mod_tile(*x, f, q), l.mul_mod_tile(l.reduce_tile(a, q), b, q));
                        }
                    }
                    Step::Products(terms) => {
                        for (x, &f) in values.iter_mut().zip(modulus) {
                            *x = l.mul_mod(*x, f, q);
                        }
                        for &(c, a, b) in terms {
                            let (a, b) = (&a.negacyclic, &b.negacyclic);
                            add_products(l, q, values, c, negacyclic.group(l, a, group), negacyclic.group(l, b, group));
                        }
                    }
                }
                let scale = transform.over_len(l.vectors(&self.result.scales)[group]);
                transform.backward_before(data, Some(scale), ahead);
            }
            if times_x {
                // Each group turns into the slack of the one before it.
                for first in (start..sides.len()).step_by(stride) {
                    sides[first - 1] = l.zero() - sides[first + len - 1];
                }
            }
        });
        (&sides[start - usize::from(times_x)..], rows)
    }
}

#[inline(always)]
fn add_tiles<L: Lanes>(mut a: [L::V; TILE], b: [L::V; TILE]) -> [L::V; TILE] {
    for u in 0..TILE {
        a[u] = a[u] + b[u];
    }
    a
}

/// sums += c·a·b for reduced a and b, leaving at most 0.6q.
#[inline(always)]
pub(in crate::kernel) fn add_products<L: Lanes>(
    l: L,
    q: Modulus<L::V>,
    sums: &mut [L::V],
    c: i8,
    a: &[L::V],
    b: &[L::V],
) {
    for ((sum, &a), &b) in sums.iter_mut().zip(a).zip(b) {
        *sum = l.sum_mod(l.add_product(l.sum_from(*sum), a * l.splat(c.into()), b), q);
    }
}

/// c/f mod X^N − 1, where N is the length of the batch and `divide` takes one element x to c/x.
///
/// The product of f(ωX) over the k-th roots of unity ω is a polynomial g in X^k, so 1/f is the product of the
/// other conjugates over g, and inverting g is the same problem at length N/k.
pub(in crate::kernel) fn cyclic_quotient(
    kernel: &Kernel,
    divide: &dyn Fn(&Batch) -> Option<Batch>,
    f: &Batch,
) -> Option<Batch> {
    let len = f.len();
    if len == 1 {
        return divide(f);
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
    let inverse = cyclic_quotient(kernel, divide, &times_conjugates(f).every(radix, 0))?;
    Some(times_conjugates(&inverse.arrange(len, |i| (i8::from(i % radix == 0), i / radix))))
}
