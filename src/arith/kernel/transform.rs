//! Number-theoretic transforms of length N = 2^a·3^b modulo X^N − 1 or X^N + 1, one prime in each lane.
//!
//! With ζ of order 2N, a pass of radix k splits each factor X^(ks) − r^k into the X^s − r·ω^i, where ω has
//! order k. Values are reduced lazily; bounds are in units of q. A product of B·q and a reduced value is at
//! most 0.5 + 0.089B, and needs B ≤ 5.6.

use std::sync::OnceLock;

use super::Kernel;
use super::primes::{self, ROOT_ORDER};
use crate::arith::lanes::{Buffer, Lanes, MAX_WIDTH, Modulus, vectorized};
use crate::arith::small::inverse_mod;

/// The modulus of a convolution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Twist {
    /// X^N − 1.
    Cyclic,
    /// X^N + 1.
    Negacyclic,
}

/// The shortest transform that holds `len` coefficients.
pub fn transform_len(len: usize) -> usize {
    [1, 3, 9, 27, 81, 243].into_iter().map(|odd| odd * len.max(2).div_ceil(odd).next_power_of_two()).min().unwrap_or(2)
}

struct Pass {
    radix: usize,
    /// The length s of the factors that the pass makes.
    span: usize,
    /// For each twist and each factor, the exponent of r as a power of ζ.
    roots: [Vec<u32>; 2],
}

pub struct Transform {
    len: usize,
    passes: Vec<Pass>,
    /// For each twist, the exponents of the points of evaluation, in the order of the output.
    points: [Vec<u32>; 2],
    /// For each group: ζ^0 … ζ^(2N), then 1/N.
    tables: Vec<OnceLock<Buffer>>,
}

impl Transform {
    pub fn new(len: usize, groups: usize) -> Self {
        assert!(ROOT_ORDER.is_multiple_of(2 * len as u64), "no transform of length {len}");
        let (mut passes, mut span, mut points) = (Vec::new(), len, [vec![0], vec![len as u32]]);
        while span > 1 {
            // Radix 2 comes only first, where the input is small enough to need no reduction.
            let radix = if span.trailing_zeros() % 2 == 1 {
                2
            } else if span.is_multiple_of(3) {
                3
            } else {
                4
            };
            span /= radix;
            let roots = points.map(|factors| factors.iter().map(|e| e / radix as u32).collect::<Vec<_>>());
            let step = (2 * len / radix) as u32;
            points = roots
                .each_ref()
                .map(|roots| roots.iter().flat_map(|r| (0..radix as u32).map(move |i| r + i * step)).collect());
            passes.push(Pass { radix, span, roots });
        }
        Self { len, passes, points, tables: (0..groups).map(|_| OnceLock::new()).collect() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Vectors from one group of a spectrum to the next. The slack lets conversions work in whole blocks.
    pub fn stride(&self) -> usize {
        self.len.next_multiple_of(MAX_WIDTH) + MAX_WIDTH
    }

    /// The transform of one group.
    #[inline(always)]
    pub fn on_group<'a, L: Lanes>(
        &'a self,
        l: L,
        kernel: &Kernel,
        group: usize,
        twist: Twist,
    ) -> GroupTransform<'a, L> {
        let table = l.vectors(self.tables[group].get_or_init(|| self.table(l, kernel, group)));
        let (powers, q) = (&table[..=2 * self.len], kernel.group(group).modulus(l));
        GroupTransform { l, plan: self, twist, q, powers, len_inverse: table[2 * self.len + 1] }
    }

    #[cold]
    fn table<L: Lanes>(&self, l: L, kernel: &Kernel, group: usize) -> Buffer {
        let mut table = Buffer::zeros((2 * self.len + 2) * L::WIDTH);
        for lane in 0..L::WIDTH {
            table[(2 * self.len + 1) * L::WIDTH + lane] =
                inverse_mod(self.len as u64, primes::nth(group * L::WIDTH + lane).q) as f64;
        }
        vectorized!(l, {
            let (q, root) = (kernel.group(group).modulus(l), kernel.group(group).root(l));
            let exponent = ROOT_ORDER / (2 * self.len as u64);
            let mut step = root;
            for bit in (0..exponent.ilog2()).rev() {
                step = l.mul_mod(step, step, q);
                if exponent >> bit & 1 == 1 {
                    step = l.mul_mod(step, root, q);
                }
            }
            let powers = &mut l.vectors_mut(&mut table)[..=2 * self.len];
            powers[0] = l.splat(1.0);
            let mut known = 1;
            while known < powers.len() {
                for i in known..powers.len().min(2 * known) {
                    powers[i] = l.reduce(l.mul_mod(powers[i - known], step, q), q);
                }
                (step, known) = (l.mul_mod(step, step, q), 2 * known);
            }
        });
        table
    }
}

/// A transform with the tables of one group of primes.
#[derive(Clone, Copy)]
pub struct GroupTransform<'a, L: Lanes> {
    l: L,
    plan: &'a Transform,
    twist: Twist,
    pub q: Modulus<L::V>,
    powers: &'a [L::V],
    len_inverse: L::V,
}

/// Applies `butterfly` to the K values that stand at each position of a block's K equal parts.
#[inline(always)]
fn butterflies<V: Copy, const K: usize>(block: &mut [V], span: usize, butterfly: impl Fn([V; K]) -> [V; K]) {
    let block = &mut block[..K * span];
    for i in 0..span {
        let mut x = [block[i]; K];
        for k in 1..K {
            x[k] = block[i + k * span];
        }
        for (k, y) in butterfly(x).into_iter().enumerate() {
            block[i + k * span] = y;
        }
    }
}

impl<L: Lanes> GroupTransform<'_, L> {
    /// The transform of X, reduced.
    #[inline(always)]
    pub fn points(&self) -> impl Iterator<Item = L::V> {
        self.plan.points[self.twist as usize].iter().map(|&e| self.powers[e as usize])
    }

    /// Takes values of at most 0.86 to values of at most 3.44.
    pub fn forward(&self, data: &mut [L::V]) {
        vectorized!(self.l, {
            for (index, pass) in self.plan.passes.iter().enumerate() {
                match (pass.radix, index) {
                    (2, _) => self.forward_pass::<2, false>(pass, data),
                    (3, 0) => self.forward_pass::<3, false>(pass, data),
                    (3, _) => self.forward_pass::<3, true>(pass, data),
                    (_, 0) => self.forward_pass::<4, false>(pass, data),
                    _ => self.forward_pass::<4, true>(pass, data),
                }
            }
        })
    }

    /// After the first pass, every input is either reduced or multiplied by a root, so outputs are at most
    /// 0.5 + 3·0.81.
    #[inline(always)]
    fn forward_pass<const K: usize, const REDUCE: bool>(&self, pass: &Pass, data: &mut [L::V]) {
        let (l, q) = (self.l, self.q);
        let omega = self.powers[2 * self.plan.len / K];
        for (block, &r) in data.chunks_exact_mut(K * pass.span).zip(&pass.roots[self.twist as usize]) {
            if r == 0 {
                butterflies::<_, K>(
                    block,
                    pass.span,
                    #[inline(always)]
                    |mut x| {
                        for x in &mut x {
                            *x = if REDUCE { l.reduce(*x, q) } else { *x };
                        }
                        self.dft(x, omega)
                    },
                );
                continue;
            }
            let mut roots = [omega; K];
            for k in 1..K {
                roots[k] = self.powers[k * r as usize];
            }
            butterflies::<_, K>(
                block,
                pass.span,
                #[inline(always)]
                |mut x| {
                    x[0] = if REDUCE { l.reduce(x[0], q) } else { x[0] };
                    for k in 1..K {
                        x[k] = l.mul_mod(x[k], roots[k], q);
                    }
                    self.dft(x, omega)
                },
            );
        }
    }

    /// The transform of length K with the root `omega`. Outputs are at most K times the inputs, or 0.86 more
    /// than two of them.
    #[inline(always)]
    fn dft<const K: usize>(&self, x: [L::V; K], omega: L::V) -> [L::V; K] {
        let mut y = x;
        if K == 2 {
            (y[0], y[1]) = (x[0] + x[1], x[0] - x[1]);
        } else if K == 3 {
            // ω² = −1 − ω.
            let t = self.l.mul_mod(x[1] - x[2], omega, self.q);
            (y[0], y[1], y[2]) = (x[0] + x[1] + x[2], x[0] - x[2] + t, x[0] - x[1] - t);
        } else {
            let (s, t, u, v) = (x[0] + x[2], x[0] - x[2], x[1] + x[3], self.l.mul_mod(x[1] - x[3], omega, self.q));
            (y[0], y[1], y[2], y[3]) = (s + u, t + v, s - u, t - v);
        }
        y
    }

    /// Undoes `forward` and multiplies by `scale`. Takes values of at most 1.4 to reduced values.
    pub fn inverse(&self, data: &mut [L::V], scale: L::V) {
        vectorized!(self.l, {
            let scale = self.l.mul_mod(scale, self.len_inverse, self.q);
            for pass in self.plan.passes[1..].iter().rev() {
                match pass.radix {
                    3 => self.inverse_pass::<3>(pass, data),
                    _ => self.inverse_pass::<4>(pass, data),
                }
            }
            match self.plan.passes[0].radix {
                2 => self.last_inverse_pass::<2>(data, scale),
                3 => self.last_inverse_pass::<3>(data, scale),
                _ => self.last_inverse_pass::<4>(data, scale),
            }
        })
    }

    /// Outputs are at most 1.
    #[inline(always)]
    fn inverse_pass<const K: usize>(&self, pass: &Pass, data: &mut [L::V]) {
        let (l, q, order) = (self.l, self.q, 2 * self.plan.len);
        let omega = self.powers[order - order / K];
        for (block, &r) in data.chunks_exact_mut(K * pass.span).zip(&pass.roots[self.twist as usize]) {
            if r == 0 {
                butterflies::<_, K>(
                    block,
                    pass.span,
                    #[inline(always)]
                    |y| {
                        let mut x = self.dft(y, omega);
                        for x in &mut x {
                            *x = l.reduce(*x, q);
                        }
                        x
                    },
                );
                continue;
            }
            let mut roots = [omega; K];
            for k in 1..K {
                roots[k] = self.powers[order - k * r as usize];
            }
            butterflies::<_, K>(
                block,
                pass.span,
                #[inline(always)]
                |y| {
                    let mut x = self.dft(y, omega);
                    x[0] = l.reduce(x[0], q);
                    for k in 1..K {
                        x[k] = l.mul_mod(x[k], roots[k], q);
                    }
                    x
                },
            );
        }
    }

    #[inline(always)]
    fn last_inverse_pass<const K: usize>(&self, data: &mut [L::V], scale: L::V) {
        let (l, q, order, pass) = (self.l, self.q, 2 * self.plan.len, &self.plan.passes[0]);
        let (omega, r) = (self.powers[order - order / K], pass.roots[self.twist as usize][0] as usize);
        let mut roots = [scale; K];
        for (k, root) in roots.iter_mut().enumerate() {
            *root = l.reduce(l.mul_mod(scale, self.powers[order - k * r], q), q);
        }
        butterflies::<_, K>(
            data,
            pass.span,
            #[inline(always)]
            |y| {
                let mut x = self.dft(y, omega);
                for k in 0..K {
                    x[k] = l.reduce(l.mul_mod(x[k], roots[k], q), q);
                }
                x
            },
        );
    }
}
