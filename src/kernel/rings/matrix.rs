//! Matrices over F_p that stay in residues from one product to the next.
//!
//! There are two products: the usual one, and that of polynomials in X and Z modulo Z^n − 1, where row i holds the
//! coefficient of X^i. Both are divided by the radix E of the conversion.

use std::sync::Arc;

use rug::Integer;

use crate::kernel::conversions::rebase::{Rebase, Route};
use crate::kernel::conversions::transpose::Groups;
use crate::kernel::lanes::{Buffer, Lanes, MAX_WIDTH, TILE, vectorized, with_lanes};
use crate::kernel::tile_sum::{Modular, TileSum};
use crate::kernel::transforms::plan::MIN_LAZY_LEN;
use crate::kernel::{Batch, Convolution, Kernel, Twist, transform_len};

/// Reduced residues. In each group the rows follow each other, filled up with zeros to whole tiles.
#[derive(Clone)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    data: Buffer,
}

/// An entry of a matrix, or its negative.
#[derive(Clone, Copy)]
pub struct Entry<'m> {
    matrix: &'m Matrix,
    place: usize,
    sign: f64,
}

impl Entry<'_> {
    pub fn times(self, sign: i8) -> Self {
        assert!(sign.abs() <= 1);
        Self { sign: self.sign * f64::from(sign), ..self }
    }
}

impl Matrix {
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// It is zero outside the matrix.
    #[inline]
    pub fn entry(&self, row: usize, column: usize) -> Entry<'_> {
        if row < self.rows && column < self.columns {
            Entry { matrix: self, place: row * self.pitch() + column, sign: 1.0 }
        } else {
            Entry { matrix: self, place: 0, sign: 0.0 }
        }
    }

    /// Vectors from one row to the next.
    fn pitch(&self) -> usize {
        self.columns.next_multiple_of(TILE)
    }

    /// Vectors from one group to the next. The slack lets conversions work in whole blocks.
    fn stride(&self) -> usize {
        (self.rows * self.pitch()).next_multiple_of(MAX_WIDTH) + MAX_WIDTH
    }

    #[inline(always)]
    fn group<L: Lanes>(&self, l: L, group: usize) -> &[L::V] {
        &l.vectors(&self.data)[group * self.stride()..][..self.rows * self.pitch()]
    }

    #[inline(always)]
    fn group_mut<L: Lanes>(&mut self, l: L, group: usize) -> &mut [L::V] {
        let (start, len) = (group * self.stride(), self.rows * self.pitch());
        &mut l.vectors_mut(&mut self.data)[start..][..len]
    }
}

/// The plan for matrices of at most n rows and n columns.
pub struct MatrixPlan<'k> {
    n: usize,
    /// It holds the product of two rows before that wraps around.
    convolution: Convolution<'k>,
    rebase: Arc<Rebase>,
}

impl<'k> MatrixPlan<'k> {
    /// None if p is a transform prime.
    pub fn new(kernel: &'k Kernel, n: usize) -> Option<Self> {
        // An entry of a product has at most n² terms, and each factor may be a sum of two.
        let count = kernel.main_base.primes_for(2.0 * (kernel.running_bits() + (2.0 * n as f64).log2()));
        let rebase = kernel.rebase(Route { sources: count, targets: count, reduced: false })?;
        let convolution = Convolution::folding(kernel, transform_len(MIN_LAZY_LEN.max(2 * n)), Twist::Cyclic, count);
        Some(Self { n, convolution, rebase })
    }

    /// E mod p.
    pub fn radix(&self) -> &Integer {
        &self.rebase.radix
    }

    fn kernel(&self) -> &'k Kernel {
        self.convolution.kernel
    }

    fn groups(&self) -> std::ops::Range<usize> {
        0..self.convolution.crt.groups()
    }

    /// A matrix whose entries are all to be written. The places between them are zero.
    fn blank(&self, rows: usize, columns: usize) -> Matrix {
        assert!(rows <= self.n && columns <= self.n);
        let mut out = Matrix { rows, columns, data: Buffer::default() };
        let (pitch, stride) = (out.pitch(), out.stride());
        out.data = Buffer::stale(self.groups().len() * stride * self.kernel().path.width());
        with_lanes!(self.kernel().path, |l| vectorized!(l, {
            for group in l.vectors_mut(&mut out.data).chunks_exact_mut(stride) {
                group[rows * pitch..].fill(l.zero());
                for row in 0..rows {
                    group[row * pitch + columns..(row + 1) * pitch].fill(l.zero());
                }
            }
        }));
        out
    }

    /// The matrix of one row.
    pub fn row(&self, elements: &Batch) -> Matrix {
        let mut out = self.blank(1, elements.len());
        let (stride, size) = (out.stride(), self.groups().len() * out.stride());
        with_lanes!(self.kernel().path, |l| {
            self.convolution.crt.spread(l, self.kernel(), elements, &mut l.vectors_mut(&mut out.data)[..size], stride)
        });
        self.reduce(&mut out);
        out
    }

    /// The reverse of `row`.
    pub fn digits(&self, row: &Matrix) -> Batch {
        assert_eq!(row.rows, 1);
        let mut residues = self.convolution.zero();
        with_lanes!(self.kernel().path, |l| {
            for (group, data) in self.convolution.groups_mut(l, &mut residues) {
                data[..row.columns].copy_from_slice(&row.group(l, group)[..row.columns]);
            }
        });
        self.convolution.coefficients(residues, row.columns)
    }

    /// The matrix with the given entry in each row and column.
    pub fn collect<'m>(&self, rows: usize, columns: usize, entry: impl Fn(usize, usize) -> Entry<'m>) -> Matrix {
        let mut out = self.blank(rows, columns);
        let (pitch, stride) = (out.pitch(), out.stride());
        with_lanes!(self.kernel().path, |l| vectorized!(l, {
            let target = l.vectors_mut(&mut out.data);
            for row in 0..rows {
                for column in 0..columns {
                    let Entry { matrix, place, sign } = entry(row, column);
                    let (source, source_stride) = (l.vectors(&matrix.data), matrix.stride());
                    for group in self.groups() {
                        target[group * stride + row * pitch + column] =
                            source[group * source_stride + place] * l.splat(sign);
                    }
                }
            }
        }));
        out
    }

    /// a + b, where neither is a sum itself.
    pub fn sum(&self, mut a: Matrix, b: &Matrix) -> Matrix {
        assert!(a.rows == b.rows && a.columns == b.columns);
        a.data.iter_mut().zip(b.data.iter()).for_each(|(a, b)| *a += b);
        self.reduce(&mut a);
        a
    }

    /// a·b/E.
    pub fn product(&self, a: &Matrix, b: &Matrix) -> Matrix {
        assert_eq!(a.columns, b.rows);
        let mut out = self.blank(a.rows, b.columns);
        let (a_pitch, pitch) = (a.pitch(), b.pitch());
        with_lanes!(self.kernel().path, |l| vectorized!(l, {
            for group in self.groups() {
                let (q, scale) = (self.kernel().group(group).modulus(l), l.vectors(&self.rebase.scales)[group]);
                let (left, right, out) = (a.group(l, group), b.group(l, group), out.group_mut(l, group));
                for column in (0..pitch).step_by(TILE) {
                    for row in 0..a.rows {
                        let mut sums = TileSum::new(Modular::of_reduced(l, q), [l.zero(); TILE]);
                        for (k, &scalar) in left[row * a_pitch..][..a.columns].iter().enumerate() {
                            sums.add_multiple(scalar, &right[k * pitch + column..]);
                        }
                        let scaled = l.mul_mod_tile(sums.totals(), [scale; TILE], q);
                        out[row * pitch + column..][..TILE].copy_from_slice(&scaled);
                    }
                }
            }
        }));
        self.converted(out)
    }

    /// a·b/E as polynomials in X and Z, for matrices of n columns. It takes transforms in Z, and goes term by term in X.
    pub fn polynomial_product(&self, a: &Matrix, b: &Matrix) -> Matrix {
        let mut out = self.blank(a.rows + b.rows - 1, self.n);
        // The extra tile keeps the rows out of each other's cache sets.
        let (stride, is_square) = (self.convolution.stride() + TILE, std::ptr::eq(a, b));
        self.kernel().with_scratch(2 * (a.rows + b.rows) * stride, |scratch| {
            with_lanes!(self.kernel().path, |l| {
                let (left, rest) = l.vectors_mut(scratch).split_at_mut(a.rows * stride);
                let (right, sums) = rest.split_at_mut(b.rows * stride);
                for group in self.groups() {
                    self.transform_rows(l, group, a, Groups { data: left, stride });
                    if !is_square {
                        self.transform_rows(l, group, b, Groups { data: right, stride });
                    }
                    let factors = [&*left, if is_square { left } else { right }];
                    self.convolve_columns(l, group, factors, Groups { data: sums, stride });
                    self.restore_rows(l, group, Groups { data: sums, stride }, &mut out);
                }
            })
        });
        self.converted(out)
    }

    /// The reduced values of each row in one group.
    fn transform_rows<L: Lanes>(&self, l: L, group: usize, matrix: &Matrix, values: Groups<&mut [L::V]>) {
        assert_eq!(matrix.columns, self.n);
        vectorized!(l, {
            let (transform, rows) = (self.convolution.on_group(l, group), matrix.group(l, group));
            for (row, values) in rows.chunks_exact(matrix.pitch()).zip(values.data.chunks_exact_mut(values.stride)) {
                values[..row.len()].copy_from_slice(row);
                values[row.len()..].fill(l.zero());
                for x in transform.forward(values) {
                    *x = l.reduce(*x, transform.q);
                }
            }
        })
    }

    /// At each point, the product of two polynomials in X.
    fn convolve_columns<L: Lanes>(&self, l: L, group: usize, [a, b]: [&[L::V]; 2], out: Groups<&mut [L::V]>) {
        let Groups { data: out, stride } = out;
        let (a_rows, b_rows) = (a.len() / stride, b.len() / stride);
        vectorized!(l, {
            let transform = self.convolution.on_group(l, group);
            for point in (0..transform.points()).step_by(TILE) {
                for k in 0..a_rows + b_rows - 1 {
                    let mut sums = TileSum::new(Modular::of_reduced(l, transform.q), [l.zero(); TILE]);
                    for i in (k + 1).saturating_sub(b_rows)..a_rows.min(k + 1) {
                        sums.add(&a[i * stride + point..], &b[(k - i) * stride + point..]);
                    }
                    out[k * stride + point..][..TILE].copy_from_slice(&sums.totals());
                }
            }
        })
    }

    /// Takes values back to rows modulo Z^n − 1, scaled for the conversion.
    fn restore_rows<L: Lanes>(&self, l: L, group: usize, values: Groups<&mut [L::V]>, out: &mut Matrix) {
        let (n, pitch) = (self.n, out.pitch());
        vectorized!(l, {
            let (transform, q) = (self.convolution.on_group(l, group), self.kernel().group(group).modulus(l));
            let scale = transform.over_len(l.vectors(&self.rebase.scales)[group]);
            let rows = out.group_mut(l, group).chunks_exact_mut(pitch);
            for (row, values) in rows.zip(values.data.chunks_exact_mut(values.stride)) {
                transform.backward(values, Some(scale));
                for (x, (&low, &high)) in row.iter_mut().zip(values[..n].iter().zip(&values[n..])) {
                    *x = l.reduce(low + high, q);
                }
            }
        })
    }

    /// Reduces scaled residues mod p.
    fn converted(&self, mut matrix: Matrix) -> Matrix {
        let (kernel, len, stride) = (self.kernel(), matrix.rows * matrix.pitch(), matrix.stride());
        kernel.with_scratch(self.rebase.scratch_len(kernel), |scratch| {
            with_lanes!(kernel.path, |l| {
                let residues = Groups { data: l.vectors_mut(&mut matrix.data), stride };
                self.rebase.convert(l, kernel, None, len, l.vectors_mut(scratch), residues)
            })
        });
        self.reduce(&mut matrix);
        matrix
    }

    fn reduce(&self, matrix: &mut Matrix) {
        with_lanes!(self.kernel().path, |l| vectorized!(l, {
            for group in self.groups() {
                let q = self.kernel().group(group).modulus(l);
                for x in matrix.group_mut(l, group) {
                    *x = l.reduce(*x, q);
                }
            }
        }))
    }
}
