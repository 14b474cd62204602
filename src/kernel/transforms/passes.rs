//! The passes of a transform on one group of primes.
//!
//! Values are reduced lazily; bounds are in units of q. A product of B·q and a reduced value is at most
//! 0.5 + 0.089B, and needs B ≤ 5.6. The bounds on outputs are for N ≥ `MIN_LAZY_LEN`; shorter transforms give
//! up to 3.68 forward and 1 backward.

use super::butterflies::{Backward, Forward, butterflies};
use super::plan::{GroupTransform, HEAD, Pass, UNFOLD};
use crate::kernel::lanes::{Ahead, Cursor, Lanes, TILE, vectorized};

/// Evaluates `$body` with constants for the radix `$k` of a pass and for `$k` − 1. The two shortest spans get
/// loops of their own, since their blocks are too short to pay for a general one.
macro_rules! with_radix {
    ($pass:expr, |$k:ident, $roots:ident, $span:ident| $body:expr) => {
        match ($pass.radix, $pass.span) {
            (2, span) => with_radix!(@run $k 2, $roots, $span span, $body),
            (3, 1) => with_radix!(@run $k 3, $roots, $span 1, $body),
            (3, span) => with_radix!(@run $k 3, $roots, $span span, $body),
            (_, 1) => with_radix!(@run $k 4, $roots, $span 1, $body),
            (_, 4) => with_radix!(@run $k 4, $roots, $span 4, $body),
            (_, span) => with_radix!(@run $k 4, $roots, $span span, $body),
        }
    };
    (@run $k:ident $radix:literal, $roots:ident, $span:ident $value:expr, $body:expr) => {{
        const $k: usize = $radix;
        const $roots: usize = $radix - 1;
        let $span: usize = $value;
        $body
    }};
}

// The passes take a copy of `self`, whose moduli can then stay in registers.
impl<L: Lanes> GroupTransform<'_, L> {
    /// Takes N values of at most 0.86 to values of at most 3.44, and returns the vectors that hold those.
    #[inline(always)]
    pub fn forward<'a>(&self, data: &'a mut [L::V]) -> &'a mut [L::V] {
        self.forward_passes::<false>(None, data, None)
    }

    /// The same while asking for what lies `ahead`. A cyclic transform can also read a `source` that stays as it is.
    #[inline(always)]
    pub fn forward_from<'a>(&self, source: Option<&[L::V]>, data: &'a mut [L::V], ahead: &mut Ahead) -> &'a mut [L::V] {
        match ahead.is_empty() {
            true => self.forward_passes::<false>(source, data, None),
            false => self.forward_passes::<true>(source, data, Some(ahead)),
        }
    }

    fn forward_passes<'a, const ASKS: bool>(
        &self,
        source: Option<&[L::V]>,
        data: &'a mut [L::V],
        mut ahead: Option<&mut Ahead>,
    ) -> &'a mut [L::V] {
        let (first, folded) = (&self.plan.passes[0], self.plan.kind.folded);
        vectorized!(self.l, {
            if folded {
                self.fold(source, data);
            } else if first.starts_with_one {
                with_radix!(first, |K, _R, span| self.first_cyclic_pass::<K>(span, source, data))
            } else {
                assert!(source.is_none());
            }
            let data = &mut data[..self.points()];
            for pass in &self.plan.passes[usize::from(folded || first.starts_with_one)..] {
                let cursor = &mut Cursor::new::<ASKS>(ahead.as_deref_mut(), data.len() / pass.radix);
                with_radix!(pass, |K, R, span| match pass.reduces {
                    true => self.forward_pass::<K, R, true>(pass, span, data, cursor),
                    false => self.forward_pass::<K, R, false>(pass, span, data, cursor),
                })
            }
            data
        })
    }

    /// The vectors that the transformed values take.
    #[inline(always)]
    pub fn points(&self) -> usize {
        self.plan.kind.len >> u32::from(self.plan.kind.folded)
    }

    /// The same, as whole tiles. The last may reach into the slack of a group.
    #[inline(always)]
    pub fn tiles<'a>(&self, data: &'a mut [L::V]) -> &'a mut [[L::V; TILE]] {
        &mut data.as_chunks_mut().0[..self.points().div_ceil(TILE)]
    }

    /// The first pass of a folded group.
    #[inline(always)]
    fn fold(self, source: Option<&[L::V]>, data: &mut [L::V]) {
        let (l, q) = (self.l, self.q);
        let root = self.table[HEAD];
        let half = self.points();
        let (low, high) = data[..2 * half].split_at_mut(half);
        let high = source.map_or(&*high, |source| &source[half..2 * half]);
        for (i, (x, &y)) in low.iter_mut().zip(high).enumerate() {
            let own = source.map_or(*x, |source| source[i]);
            *x = l.low_halves(own, own) + l.mul_mod(l.low_halves(y, y), root, q);
        }
    }

    /// The first pass of a cyclic transform, which needs no products by roots and no reductions.
    #[inline(always)]
    fn first_cyclic_pass<const K: usize>(self, span: usize, source: Option<&[L::V]>, data: &mut [L::V]) {
        let omega = self.omega::<K>();
        let data = &mut data[..K * span];
        for i in 0..span {
            let source = source.map_or(&*data, |source| &source[..K * span]);
            let mut x = [[source[i]]; K];
            for k in 1..K {
                x[k] = [source[i + k * span]];
            }
            let y = self.dft(x, omega);
            for k in 0..K {
                [data[i + k * span]] = y[k];
            }
        }
    }

    /// The last backward pass of a folded group. It leaves the upper lanes without meaning.
    #[inline(always)]
    fn unfold(self, data: &mut [L::V], scale: Option<L::V>) {
        let (l, q) = (self.l, self.q);
        let (low, high) = data.split_at_mut(self.points());
        let signs = l.low_halves(l.splat(1.0), l.splat(-1.0));
        let mut scales = scale;
        if let Some(scales) = &mut scales {
            *scales = l.reduce(l.mul_mod(*scales, self.table[UNFOLD], q), q);
        }
        for (x, y) in low.iter_mut().zip(high) {
            let sums = l.mul_add(l.high_halves(*x, *x), signs, l.low_halves(*x, *x));
            *x = match scales {
                Some(scales) => l.mul_mod(sums, scales, q),
                None => l.reduce(sums, q),
            };
            *y = l.high_halves(*x, *x);
        }
    }

    /// The R powers of the root of each factor. A pass of radix k stores k − 1 powers for each factor and adds as
    /// many factors, so the passes before have one power less than this one has factors.
    #[inline(always)]
    fn roots<const R: usize>(&self, pass: &Pass) -> &[[L::V; R]] {
        &self.table[HEAD + pass.roots.len() - 1..].as_chunks().0[..pass.roots.len()]
    }

    /// Straight after a first pass of radix 2, inputs are at most 1.72 and outputs at most 1.72 + 3·0.66. In later
    /// passes every input is reduced or multiplied by a root, so outputs are at most 0.5 + 3·0.83.
    #[inline(always)]
    fn forward_pass<const K: usize, const R: usize, const REDUCE: bool>(
        self,
        pass: &Pass,
        span: usize,
        mut data: &mut [L::V],
        cursor: &mut Cursor,
    ) {
        let (l, q, omega) = (self.l, self.q, self.omega::<K>());
        let mut roots = self.roots::<R>(pass);
        if pass.starts_with_one {
            roots = &roots[1..];
            butterflies::<_, K, 1>(
                data.split_off_mut(..K * span).expect("there is a block"),
                span,
                cursor,
                #[inline(always)]
                |mut x| {
                    for x in &mut x {
                        *x = l.reduce_tile(*x, q);
                    }
                    self.dft(x, omega)
                },
            );
        }
        for roots in &roots[..pass.conjugates.len() - usize::from(pass.starts_with_one)] {
            let block = data.split_off_mut(..K * span).expect("each factor has a block");
            self.block::<K, R, Forward<REDUCE>>(span, block, roots, omega, cursor);
        }
    }

    /// The root of unity of order K, for K > 2.
    #[inline(always)]
    fn omega<const K: usize>(&self) -> L::V {
        self.table[K - 2]
    }

    /// `scale`/N, reduced: the factor that makes `backward` an inverse.
    #[inline(always)]
    pub fn over_len(&self, scale: L::V) -> L::V {
        self.l.reduce(self.l.mul_mod(self.plan.arranged(self.l, scale), self.table[0], self.q), self.q)
    }

    /// Undoes `forward`, and multiplies by N and by a reduced `scale`, which a cyclic transform can do without.
    /// Takes values of at most 1.4 to values of at most 0.86, which are reduced if there is no scale.
    #[inline(always)]
    pub fn backward(&self, data: &mut [L::V], scale: Option<L::V>) {
        self.backward_passes::<false>(data, scale, None)
    }

    /// The same while asking for what lies `ahead`.
    #[inline(always)]
    pub fn backward_before(&self, data: &mut [L::V], scale: Option<L::V>, ahead: &mut Ahead) {
        match ahead.is_empty() {
            true => self.backward_passes::<false>(data, scale, None),
            false => self.backward_passes::<true>(data, scale, Some(ahead)),
        }
    }

    fn backward_passes<const ASKS: bool>(&self, data: &mut [L::V], scale: Option<L::V>, mut ahead: Option<&mut Ahead>) {
        vectorized!(self.l, {
            let (first, folded) = (&self.plan.passes[0], self.plan.kind.folded);
            assert!(scale.is_some() || first.starts_with_one);
            for pass in self.plan.passes[usize::from(folded || scale.is_some())..].iter().rev() {
                let cursor = &mut Cursor::new::<ASKS>(ahead.as_deref_mut(), self.points() / pass.radix);
                with_radix!(pass, |K, R, span| self.backward_pass::<K, R>(pass, span, data, cursor))
            }
            if folded {
                self.unfold(&mut data[..self.plan.kind.len], scale);
            } else if let Some(scale) = scale {
                with_radix!(first, |K, R, span| self.scaling_pass::<K, R>(first, span, data, scale))
            }
        })
    }

    /// Outputs are at most 1.
    #[inline(always)]
    fn backward_pass<const K: usize, const R: usize>(
        self,
        pass: &Pass,
        span: usize,
        mut data: &mut [L::V],
        cursor: &mut Cursor,
    ) {
        let (l, q, omega) = (self.l, self.q, self.omega::<K>());
        let roots = self.roots::<R>(pass);
        let mut conjugates = &pass.conjugates[..];
        if pass.starts_with_one {
            conjugates = &conjugates[1..];
            butterflies::<_, K, 1>(
                data.split_off_mut(..K * span).expect("there is a block"),
                span,
                cursor,
                #[inline(always)]
                |y| {
                    let mut x = self.inverse_dft(y, 0, omega);
                    for x in &mut x {
                        *x = l.reduce_tile(*x, q);
                    }
                    x
                },
            );
        }
        for &conjugate in conjugates {
            let block = data.split_off_mut(..K * span).expect("each factor has a block");
            self.block::<K, R, Backward>(span, block, &roots[conjugate as usize], omega, cursor);
        }
    }

    /// The last backward pass, with a scale.
    #[inline(always)]
    fn scaling_pass<const K: usize, const R: usize>(self, pass: &Pass, span: usize, data: &mut [L::V], scale: L::V) {
        let (l, q, omega) = (self.l, self.q, self.omega::<K>());
        let mut scales = [scale; K];
        for k in 1..K {
            scales[k] = l.reduce(l.mul_mod(scale, self.roots::<R>(pass)[0][k - 1], q), q);
        }
        butterflies::<_, K, 1>(
            data,
            span,
            &mut Cursor::default(),
            #[inline(always)]
            |y| {
                let mut x = self.inverse_dft(y, 1, omega);
                for k in 0..K {
                    x[k] = l.mul_mod_tile(x[k], [scales[k]], q);
                }
                x
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use rand_chacha::ChaCha8Rng;
    use rand_chacha::rand_core::{RngCore, SeedableRng};

    use super::*;
    use crate::kernel::lanes::{Checked, VectorPath};
    use crate::kernel::transforms::plan::{MIN_LAZY_LEN, TransformKind};
    use crate::kernel::{Kernel, Twist, primes, transform_len};

    /// Inputs at their bounds, with signs that are all alike, alternate or are random.
    #[test]
    fn extreme_inputs_give_outputs_within_the_stated_bounds() {
        let (l, mut rng) = (Checked::ALL[0], ChaCha8Rng::seed_from_u64(1));
        let kernel = Kernel::new(&101.into(), None, VectorPath::Checked(l));
        let q = primes::nth(7).q as f64;
        let largest = |values: &[<Checked as Lanes>::V], lanes: usize| {
            values.iter().flat_map(|x| &x.0[..lanes]).map(|x| x.abs() / q).max_by(f64::total_cmp).unwrap()
        };
        let mut len = MIN_LAZY_LEN;
        while len <= 432 {
            for (twist, folded) in [Twist::Cyclic, Twist::Negacyclic].into_iter().flat_map(|t| [(t, false), (t, true)])
            {
                let plan = kernel.transform(TransformKind { len, twist, folded: folded && len.is_multiple_of(2) });
                let transform = plan.on_group(l, &kernel, 0);
                for pattern in 0..8 {
                    let mut inputs = |bound: f64| -> Vec<_> {
                        let is_negative =
                            |i: usize| if pattern < 4 { i & pattern != 0 } else { rng.next_u32() & 1 == 1 };
                        (0..len)
                            .map(is_negative)
                            .map(|s| l.splat((bound * q).floor() * if s { -1.0 } else { 1.0 }))
                            .collect()
                    };
                    assert!(largest(transform.forward(&mut inputs(0.86)), 8) <= 3.44, "length {len}");
                    let mut values = inputs(1.4);
                    transform.backward(&mut values, Some(l.splat((q / 2.0).floor())));
                    assert!(largest(&values, if plan.kind.folded { 4 } else { 8 }) <= 0.86, "length {len}");
                }
            }
            len = transform_len(len + 1);
        }
    }
}
