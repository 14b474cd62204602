//! Products modulo a fixed monic f of small degree d, with no transforms.
//!
//! Modulo each transform prime the product is taken term by term, and its coefficients from X^d on are folded
//! back with a table of the X^(d+k) mod f. That is about 3d²/2 terms for a square, but one conversion each way.

use crate::kernel::conversions::explicit_crt::{ExplicitCrt, spread_by_groups};
use crate::kernel::conversions::transpose::Groups;
use crate::kernel::lanes::{Buffer, Lanes, MAX_WIDTH, TILE, vectorized, with_lanes};
use crate::kernel::tile_sum::{Modular, TileSum};
use crate::kernel::{Batch, Kernel, MAX_PRODUCTS, Operand};

/// The plan of the reduction for one f.
pub struct Schoolbook<'k> {
    kernel: &'k Kernel,
    crt: &'k ExplicitCrt,
    degree: usize,
    /// For each group and each tile of coefficients, that tile of X^(d+k) mod f for every k < d.
    folds: Buffer,
}

/// The reduced residues of an element, to be a factor of any number of products. Every group has a tile of zeros
/// on either side.
pub struct Spread(Buffer);

/// What a reduction starts from.
enum Multiplicands<'a> {
    /// The square of the element that the result replaces.
    Square {
        times_x: bool,
    },
    Products(&'a [(i8, &'a Spread, &'a Spread)]),
}

impl<'k> Schoolbook<'k> {
    /// The plan for a monic f of positive degree.
    pub fn new(kernel: &'k Kernel, f: &Batch) -> Self {
        let degree = f.len() - 1;
        let crt = kernel.crt(3, f64::from(MAX_PRODUCTS) * (degree * (degree + 1)) as f64);
        let width = kernel.path.width();
        let mut plan = Self { kernel, crt, degree, folds: Buffer::default() };
        let mut folds = Buffer::zeros(crt.groups() * plan.tiles() * degree * TILE * width);
        // f·R, since `products` divides by R.
        let radix_squared = kernel.scalar(kernel.radix().square());
        let scaled = kernel.products(&[(1, f.into(), Operand::Repeated(&radix_squared, 0))], degree);
        let mut power = kernel.combine(&[(-1, f.into())], degree);
        for k in 0..degree {
            let Spread(residues) = plan.spread(&power);
            let groups = residues[TILE * width..].chunks_exact(plan.stride() * width).take(crt.groups());
            let tiles = groups.flat_map(|group| group.chunks_exact(TILE * width).take(plan.tiles()));
            for (tile, target) in tiles.zip(folds.chunks_exact_mut(degree * TILE * width)) {
                target[k * tile.len()..][..tile.len()].copy_from_slice(tile);
            }
            let multiple = kernel.products(&[(1, Operand::Repeated(&power, degree - 1), (&scaled).into())], degree);
            power = kernel.combine(&[(1, Operand::Shifted(&power, 1)), (-1, (&multiple).into())], degree);
        }
        plan.folds = folds;
        plan
    }

    fn tiles(&self) -> usize {
        self.degree.div_ceil(TILE)
    }

    /// Vectors from one group of residues to the next.
    fn stride(&self) -> usize {
        self.degree.next_multiple_of(TILE) + MAX_WIDTH
    }

    /// Vectors in all groups.
    fn size(&self) -> usize {
        self.crt.groups() * self.stride()
    }

    #[inline(always)]
    fn spread_into<L: Lanes>(&self, l: L, a: &Batch, out: &mut [L::V]) {
        spread_by_groups(l, self.kernel, a, out, self.stride());
        for (group, data) in out.chunks_exact_mut(self.stride()).enumerate() {
            let q = self.kernel.group(group).modulus(l);
            for x in &mut data[..self.degree] {
                *x = l.reduce(*x, q);
            }
        }
    }

    pub fn spread(&self, a: &Batch) -> Spread {
        let mut out = Buffer::zeros((TILE + self.size()) * self.kernel.path.width());
        with_lanes!(self.kernel.path, |l| vectorized!(l, {
            self.spread_into(l, a, &mut l.vectors_mut(&mut out)[TILE..][..self.size()])
        }));
        Spread(out)
    }

    /// Σ c·a·b mod f, where Σ|c| ≤ 2.
    pub fn product_sum(&self, terms: &[(i8, &Spread, &Spread)]) -> Batch {
        assert!(terms.iter().map(|term| term.0.abs()).sum::<i8>() <= MAX_PRODUCTS);
        let mut out = Batch::zeros(self.kernel.digits(), self.degree);
        self.reduce(Multiplicands::Products(terms), &mut out);
        out
    }

    /// Replaces `a` by a² mod f, times X if asked.
    pub fn square(&self, a: &mut Batch, times_x: bool) {
        self.reduce(Multiplicands::Square { times_x }, a);
    }

    fn reduce(&self, multiplicands: Multiplicands, a: &mut Batch) {
        let width = self.kernel.path.width();
        self.kernel.with_scratch(self.size() + 3 * self.stride() + self.crt.scratch_len(width), |scratch| {
            with_lanes!(self.kernel.path, |l| self.reduce_on(l, multiplicands, a, l.vectors_mut(scratch)))
        });
    }

    fn reduce_on<L: Lanes>(&self, l: L, multiplicands: Multiplicands, a: &mut Batch, scratch: &mut [L::V]) {
        let (d, stride) = (self.degree, self.stride());
        let (residues, scratch) = scratch.split_at_mut(self.size());
        let (product, scratch) = scratch.split_at_mut(2 * stride);
        let (doubles, rows) = scratch.split_at_mut(stride);
        let mut folds = l.vectors(&self.folds).as_chunks::<TILE>().0.chunks_exact(d);
        vectorized!(l, {
            match multiplicands {
                Multiplicands::Square { .. } => self.spread_into(l, a, residues),
                Multiplicands::Products(_) => residues.fill(l.zero()),
            }
            for (group, data) in residues.chunks_exact_mut(stride).enumerate() {
                let (q, scale) = (self.kernel.group(group).modulus(l), self.crt.cofactor_inverse(l, group));
                if let Multiplicands::Square { .. } = multiplicands {
                    for (double, &x) in doubles.iter_mut().zip(&*data) {
                        *double = l.reduce(x + x, q);
                    }
                }
                // The product starts at the second place, so that from the first it is the product times X.
                product[0] = l.zero();
                for (tile, out) in product[1..].as_chunks_mut::<TILE>().0[..d.div_ceil(2)].iter_mut().enumerate() {
                    let mut sums = TileSum::new(Modular::of_reduced(l, q), [l.zero(); TILE]);
                    // Coefficient k has the terms i and k − i, and k − i < d.
                    let k = tile * TILE;
                    let first = (k + 1).saturating_sub(d);
                    match multiplicands {
                        Multiplicands::Square { .. } => {
                            // Each cross term is taken once, doubled; the four sums end at different places.
                            let (h, zero) = (k / 2, l.zero());
                            for i in first..h {
                                sums.add_multiple(data[i], &doubles[k - i..]);
                            }
                            sums.add_multiple(data[h], &[data[h], doubles[h + 1], doubles[h + 2], doubles[h + 3]]);
                            sums.add_multiple(data[h + 1], &[zero, zero, data[h + 1], doubles[h + 2]]);
                        }
                        Multiplicands::Products(terms) => {
                            for &(c, a, b) in terms {
                                let (a, b) = (&l.vectors(&a.0)[group * stride..], &l.vectors(&b.0)[group * stride..]);
                                for i in first..d.min(k + TILE) {
                                    let a =
                                        if c == 1 { a[TILE + i] } else { l.reduce(a[TILE + i] * l.splat(c.into()), q) };
                                    sums.add_multiple(a, &b[TILE + k - i..]);
                                }
                            }
                        }
                    }
                    *out = sums.totals();
                }
                let product =
                    &mut product[usize::from(!matches!(multiplicands, Multiplicands::Square { times_x: true }))..];
                for x in &mut product[d..2 * d] {
                    *x = l.reduce(*x, q);
                }
                let lows = product.as_chunks::<TILE>().0;
                for ((out, &low), folds) in
                    data.as_chunks_mut::<TILE>().0[..self.tiles()].iter_mut().zip(lows).zip(&mut folds)
                {
                    let mut sums = TileSum::new(Modular::of_reduced(l, q), low);
                    for (&high, fold) in product[d..2 * d].iter().zip(folds) {
                        sums.add_multiple(high, fold);
                    }
                    for (out, value) in out.iter_mut().zip(sums.totals()) {
                        *out = l.mul_mod(value, scale, q);
                    }
                }
                data[d..d + TILE].fill(l.zero());
            }
            self.crt.gather(l, self.kernel, Groups { data: residues, stride }, 0..d, rows, a);
        })
    }
}
