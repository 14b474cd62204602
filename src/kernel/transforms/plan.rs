//! Plans for number-theoretic transforms of length N = 2^a·3^b modulo X^N − 1 or X^N + 1, one prime in each lane.
//!
//! With ζ of order 2N, a pass of radix k splits each factor X^(ks) − r^k into the X^s − r·ω^i, where ω has
//! order k. A group whose primes fill at most half the lanes can be *folded*: after a first pass of radix 2, the
//! second factor moves to the idle lanes, and the other passes have half as many vectors to do.

use std::sync::OnceLock;

use crate::kernel::Kernel;
use crate::kernel::lanes::{Buffer, Lanes, MAX_WIDTH, Modulus, vectorized};
use crate::kernel::primes::{self, ROOT_ORDER};

/// The modulus of a convolution.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Twist {
    /// X^N − 1.
    Cyclic,
    /// X^N + 1.
    Negacyclic,
}

/// From this length on, the outputs of a transform keep to the bounds that steps in residues rely on.
pub const MIN_LAZY_LEN: usize = 9;

/// The quickest transform that holds `len` coefficients. With five factors 3 it is slower than the next power of 2.
pub fn transform_len(len: usize) -> usize {
    [1, 3, 9, 27, 81].into_iter().map(|odd| odd * len.max(2).div_ceil(odd).next_power_of_two()).min().unwrap_or(2)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TransformKind {
    pub len: usize,
    pub twist: Twist,
    /// This needs an even length.
    pub folded: bool,
}

pub struct Pass {
    pub radix: usize,
    /// The length s of the factors that the pass makes.
    pub span: usize,
    /// Whether the forward pass must reduce the input that it does not multiply.
    pub reduces: bool,
    /// Whether the first factor has r = 1, and so needs no products.
    pub starts_with_one: bool,
    /// The roots in the table, as exponents of ζ for the lower and the upper lanes. They start with the r of each
    /// factor, but for a 1 that needs no products.
    pub roots: Vec<[u32; 2]>,
    /// For each factor, the place of ω/r among the roots. It serves the backward pass.
    pub conjugates: Vec<u32>,
}

impl Pass {
    /// A later pass on a folded group, which has the first half of the factors in its lower lanes and the second
    /// in its upper lanes. Conjugates would be in other lanes, so each ω/r is stored, after all the r.
    fn folded(self, factors: &[Divisor], omega: u32) -> Self {
        let half = factors.len() / 2;
        let mut roots = Vec::with_capacity(2 * half);
        for (lower, upper) in factors.iter().zip(&factors[half..]) {
            roots.push([lower.root(self.radix), upper.root(self.radix)]);
        }
        for index in 0..half {
            roots.push(roots[index].map(|r| omega - r));
        }
        Self { starts_with_one: false, roots, conjugates: (half as u32..2 * half as u32).collect(), ..self }
    }
}

/// A factor X^s − ζ^exponent of the modulus, where the exponent is below 2N and a multiple of s.
#[derive(Clone, Copy)]
struct Divisor {
    exponent: u32,
    /// The place of X^s − ζ^(−exponent) among the factors.
    conjugate: u32,
}

impl Divisor {
    /// The exponent of r for a pass of radix k. It is below 2N/k, which is the exponent of ω.
    fn root(self, radix: usize) -> u32 {
        self.exponent / radix as u32
    }

    /// The factor X^(s/k) − r·ω^i.
    ///
    /// The conjugate of this factor has the root ω/r, and 1/(r·ω^i) = (ω/r)·ω^(k−1−i), so the conjugate of part i is
    /// its part k − 1 − i. But a factor with r = 1 is its own conjugate, and then it is part −i mod k.
    fn part(self, i: u32, radix: usize, omega: u32) -> Self {
        let k = radix as u32;
        let mirrored = if self.exponent == 0 { (k - i) % k } else { k - 1 - i };
        Self { exponent: self.root(radix) + i * omega, conjugate: self.conjugate * k + mirrored }
    }
}

pub struct Transform {
    pub kind: TransformKind,
    pub passes: Vec<Pass>,
    /// The points, as exponents of ζ.
    points: Vec<u32>,
    /// For each group: a [`HEAD`], and then r … r^(k−1) for the roots of each pass. That is the order of use.
    tables: Vec<OnceLock<Buffer>>,
}

/// A table starts with 1/N, the roots of unity of orders 3 and 4, and the factors that undo a fold.
pub const HEAD: usize = 4;
/// The place of those factors: 1 in the lower lanes, and 1/r of the first pass in the upper.
pub const UNFOLD: usize = 3;

/// A transform with the table of one group of primes.
#[derive(Clone, Copy)]
pub struct GroupTransform<'a, L: Lanes> {
    pub l: L,
    pub plan: &'a Transform,
    /// The moduli of the transformed values.
    pub q: Modulus<L::V>,
    pub table: &'a [L::V],
}

impl Transform {
    pub fn new(kind: TransformKind, groups: usize) -> Self {
        let len = kind.len;
        assert!(ROOT_ORDER.is_multiple_of(2 * len as u64), "no transform of length {len}");
        let mut passes = Vec::new();
        let mut span = len;
        // ζ^N = −1.
        let mut factors =
            vec![Divisor { exponent: if kind.twist == Twist::Cyclic { 0 } else { len as u32 }, conjugate: 0 }];
        while span > 1 {
            let radix = if span.trailing_zeros() % 2 == 1 || kind.folded && span == len {
                2
            } else if span.is_multiple_of(3) {
                3
            } else {
                4
            };
            span /= radix;
            let omega = (2 * len / radix) as u32;
            // The place of r = 1 holds ω/r, for the backward pass.
            let stored = |factor: &Divisor| [if factor.exponent == 0 { omega } else { factor.root(radix) }; 2];
            let pass = Pass {
                radix,
                span,
                reduces: factors.len() > 2,
                starts_with_one: factors[0].exponent == 0,
                roots: factors.iter().map(stored).collect(),
                conjugates: factors.iter().map(|factor| factor.conjugate).collect(),
            };
            passes.push(match &factors[..] {
                _ if !kind.folded => pass,
                // The fold takes x + r·y to the lower lanes and x + r·ω·y to the upper.
                [only] => Pass { roots: vec![[only.root(2), only.root(2) + omega]], ..pass },
                _ => pass.folded(&factors, omega),
            });
            let mut parts = Vec::with_capacity(radix * factors.len());
            for factor in factors {
                parts.extend((0..radix as u32).map(|i| factor.part(i, radix, omega)));
            }
            factors = parts;
        }
        let points = factors.iter().map(|factor| factor.exponent).collect();
        Self { kind, passes, points, tables: (0..groups).map(|_| OnceLock::new()).collect() }
    }

    /// Vectors from one group of a spectrum to the next. The slack lets conversions work in whole blocks.
    pub fn stride(&self) -> usize {
        self.kind.len.next_multiple_of(MAX_WIDTH) + MAX_WIDTH
    }

    /// Values for each prime of a group, in the lanes of the transformed vectors.
    #[inline(always)]
    pub fn arranged<L: Lanes>(&self, l: L, values: L::V) -> L::V {
        if self.kind.folded { l.low_halves(values, values) } else { values }
    }

    #[inline(always)]
    pub fn modulus<L: Lanes>(&self, l: L, kernel: &Kernel, group: usize) -> Modulus<L::V> {
        let q = kernel.group(group).modulus(l);
        Modulus { value: self.arranged(l, q.value), reciprocal: self.arranged(l, q.reciprocal) }
    }

    /// The transform of one group.
    #[inline(always)]
    pub fn on_group<'a, L: Lanes>(&'a self, l: L, kernel: &Kernel, group: usize) -> GroupTransform<'a, L> {
        let table = l.vectors(self.tables[group].get_or_init(|| self.table(l, kernel, group)));
        GroupTransform { l, plan: self, q: self.modulus(l, kernel, group), table }
    }

    #[cold]
    fn table<L: Lanes>(&self, l: L, kernel: &Kernel, group: usize) -> Buffer {
        let (len, order) = (self.kind.len, 2 * self.kind.len as u32);
        let mut table = Buffer::zeros((HEAD + len) * L::WIDTH);
        for lane in 0..L::WIDTH {
            // q = 1 mod N, so 1/N is −(q − 1)/N.
            table[lane] = -((primes::nth(group * L::WIDTH + lane).q / len as u64) as f64);
        }
        let unfold = [0, (order - self.passes[0].roots[0][0]) % order];
        let mut exponents = vec![[order / 3; 2], [order / 4; 2], unfold];
        for pass in &self.passes {
            for root in &pass.roots {
                exponents.extend((1..pass.radix as u32).map(|k| root.map(|r| k * r)));
            }
        }
        let vectors = l.vectors_mut(&mut table);
        vectors[0] = self.arranged(l, vectors[0]);
        self.powers_of_zeta(l, kernel, group, &exponents, &mut vectors[1..]);
        table
    }

    /// Fills `out` with a square root of each point of a cyclic transform, whose exponents are even.
    pub fn square_roots<L: Lanes>(&self, l: L, kernel: &Kernel, group: usize, out: &mut [L::V]) {
        let upper = &self.points[if self.kind.folded { self.kind.len / 2 } else { 0 }..];
        let exponents: Vec<_> = self.points.iter().zip(upper).map(|(lower, upper)| [lower / 2, upper / 2]).collect();
        self.powers_of_zeta(l, kernel, group, &exponents, out);
    }

    /// Fills `out` with the reduced powers of ζ that have these exponents in the lower and the upper lanes.
    fn powers_of_zeta<L: Lanes>(&self, l: L, kernel: &Kernel, group: usize, exponents: &[[u32; 2]], out: &mut [L::V]) {
        let order = 2 * self.kind.len;
        let mut powers = Buffer::zeros(order * L::WIDTH);
        vectorized!(l, {
            let (q, root) = (kernel.group(group).modulus(l), kernel.group(group).root(l));
            let exponent = ROOT_ORDER / order as u64;
            let mut step = root;
            for bit in (0..exponent.ilog2()).rev() {
                step = l.mul_mod(step, step, q);
                if exponent >> bit & 1 == 1 {
                    step = l.mul_mod(step, root, q);
                }
            }
            let powers = &mut l.vectors_mut(&mut powers)[..order];
            powers[0] = l.splat(1.0);
            let mut known = 1;
            while known < order {
                for i in known..order.min(2 * known) {
                    powers[i] = l.reduce(l.mul_mod(powers[i - known], step, q), q);
                }
                (step, known) = (l.mul_mod(step, step, q), 2 * known);
            }
            for (entry, &[lower, upper]) in out.iter_mut().zip(exponents) {
                let (lower, upper) = (powers[lower as usize], powers[upper as usize]);
                *entry = if self.kind.folded { l.low_halves(lower, upper) } else { lower };
            }
        })
    }
}
