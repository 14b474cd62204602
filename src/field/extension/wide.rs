//! Products in F_p[z]/(m) for p of several words, with one of Montgomery's reductions for each coefficient.
//!
//! With w limbs in p, a reduction divides by R = 2^(64(w + 1)). The weights of the high coefficients are stored times
//! R, and a coordinate is then multiplied by R² and reduced once more.

use rug::Integer;

use super::{Pair, limbs_of};
use crate::kernel::word::{add_if, inverse_mod_word, sub_borrow};

pub struct Wide {
    p: Vec<u64>,
    /// −1/p mod 2^64.
    minus_inverse: u64,
    r_squared: Vec<u64>,
    /// For each coordinate, the places past z^n at which it has weights, and those.
    weights: Vec<Vec<(usize, Vec<u64>)>>,
}

/// sum += a·limb, with the carry going up to the end.
#[inline(always)]
fn add_row(sum: &mut [u64], a: &[u64], limb: u64) {
    let (low, high) = sum.split_at_mut(a.len());
    let mut carry = 0;
    for (sum, a) in low.iter_mut().zip(a) {
        (*sum, carry) = a.carrying_mul_add(limb, *sum, carry);
    }
    for sum in high {
        let overflow;
        (*sum, overflow) = sum.overflowing_add(carry);
        carry = overflow.into();
    }
}

#[inline(always)]
fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    for (i, &limb) in b.iter().enumerate() {
        add_row(&mut sum[i..], a, limb);
    }
}

impl Wide {
    /// `columns` holds, for each coordinate, its weights in z^n … z^(2n−2).
    pub fn new(p: &Integer, columns: &[Vec<u64>]) -> Self {
        let width = p.as_limbs().len();
        let times_r = |x: Integer| limbs_of([&((x << (64 * (width + 1))) % p)], p);
        let sparse = |column: &Vec<u64>| {
            let weights = column.chunks_exact(width).map(|limbs| Integer::from_digits(limbs, rug::integer::Order::Lsf));
            weights
                .enumerate()
                .filter(|(_, weight)| !weight.is_zero())
                .map(|(place, weight)| (place, times_r(weight)))
                .collect()
        };
        Self {
            p: p.as_limbs().to_vec(),
            minus_inverse: inverse_mod_word(p.as_limbs()[0]).wrapping_neg(),
            r_squared: times_r(Integer::from(1) << (64 * (width + 1))),
            weights: columns.iter().map(sparse).collect(),
        }
    }

    /// `out` = sum/R, for a sum of 2w + 2 limbs below p·R. The sum is left zero.
    #[inline(always)]
    fn reduce(&self, out: &mut [u64], sum: &mut [u64]) {
        let (width, p) = (out.len(), &self.p[..out.len()]);
        for i in 0..=width {
            let multiplier = sum[i].wrapping_mul(self.minus_inverse);
            add_row(&mut sum[i..], p, multiplier);
        }
        for i in 0..width {
            out[i] = std::mem::take(&mut sum[width + 1 + i]);
        }
        let borrow = sub_borrow(out, p);
        let top = std::mem::take(&mut sum[2 * width + 1]);
        add_if(out, p, borrow && top == 0);
    }

    pub fn sum_of_products(&self, out: &mut [u64], pairs: &[Pair]) {
        // The compiler unrolls the loops of the commonest widths.
        match self.p.len() {
            2 if out.len() <= 16 => self.sum_of_width(&mut [0; 6], &mut [0; 16], out, pairs),
            4 if out.len() <= 24 => self.sum_of_width(&mut [0; 10], &mut [0; 24], out, pairs),
            width => self.sum_of_width(&mut vec![0; 2 * width + 2], &mut vec![0; out.len()], out, pairs),
        }
    }

    /// The coefficients from the top, so that those of z^n and above can join the lower ones.
    #[inline(always)]
    fn sum_of_width(&self, sum: &mut [u64], high: &mut [u64], out: &mut [u64], pairs: &[Pair]) {
        let (n, width) = (self.weights.len(), sum.len() / 2 - 1);
        for k in (0..2 * n - 1).rev() {
            for [a, b] in pairs {
                for i in k.saturating_sub(n - 1)..n.min(k + 1) {
                    add_product(sum, &a[i * width..][..width], &b[(k - i) * width..][..width]);
                }
            }
            if k >= n {
                self.reduce(&mut high[(k - n) * width..][..width], sum);
                continue;
            }
            for (place, weight) in &self.weights[k] {
                add_product(sum, &high[place * width..][..width], &weight[..width]);
            }
            let coordinate = &mut out[k * width..][..width];
            self.reduce(coordinate, sum);
            add_product(sum, coordinate, &self.r_squared[..width]);
            self.reduce(coordinate, sum);
        }
    }
}
