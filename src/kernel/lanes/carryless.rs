//! Products of polynomials over F_2, whose coefficients are the bits of some limbs.

/// `sum` += a·b, where the sum is as long as both factors together. Zero limbs of `a` cost nothing.
pub fn add_carryless_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("pclmulqdq") {
        // SAFETY: the processor has the instruction.
        return unsafe { by_instruction(sum, a, b) };
    }
    #[cfg(target_arch = "aarch64")]
    if std::arch::is_aarch64_feature_detected!("aes") {
        // SAFETY: the processor has the instruction, which comes with those of AES.
        return unsafe { by_instruction(sum, a, b) };
    }
    schoolbook(sum, a, b, by_shifts);
}

/// `sum` += a², which has no mixed terms.
pub fn add_carryless_square(sum: &mut [u64], a: &[u64]) {
    // The bits of a half move apart by 16, 8, 4, 2 and 1 places.
    let masks = [
        0x0000_ffff_0000_ffff,
        0x00ff_00ff_00ff_00ff,
        0x0f0f_0f0f_0f0f_0f0f,
        0x3333_3333_3333_3333,
        0x5555_5555_5555_5555,
    ];
    let spread = |half: u64| (0..5).fold(half, |bits, round| (bits | bits << (16 >> round)) & masks[round]);
    for (pair, limb) in sum.chunks_exact_mut(2).zip(a) {
        pair[0] ^= spread(limb & u64::from(u32::MAX));
        pair[1] ^= spread(limb >> 32);
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "pclmulqdq")]
fn by_instruction(sum: &mut [u64], a: &[u64], b: &[u64]) {
    use std::arch::x86_64::{_mm_clmulepi64_si128, _mm_cvtsi64_si128};
    schoolbook(sum, a, b, |x, y| {
        bytemuck::cast(_mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(x as i64), _mm_cvtsi64_si128(y as i64)))
    });
}

#[cfg(target_arch = "aarch64")]
#[target_feature(enable = "aes")]
fn by_instruction(sum: &mut [u64], a: &[u64], b: &[u64]) {
    schoolbook(sum, a, b, |x, y| std::arch::aarch64::vmull_p64(x, y));
}

fn by_shifts(x: u64, y: u64) -> u128 {
    (0..64).fold(0, |product, bit| product ^ (u128::from(y) * u128::from(x >> bit & 1)) << bit)
}

#[inline(always)]
fn schoolbook(sum: &mut [u64], a: &[u64], b: &[u64], product: impl Fn(u64, u64) -> u128) {
    for (i, &x) in a.iter().enumerate().filter(|&(_, &x)| x != 0) {
        let mut carry = 0;
        for (target, &y) in sum[i..].iter_mut().zip(b) {
            let term = product(x, y);
            *target ^= term as u64 ^ carry;
            carry = (term >> 64) as u64;
        }
        sum[i + b.len()] ^= carry;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_instruction_agrees_with_shifts() {
        let (a, b) = ([u64::MAX, 0, 0x1234_5678_9abc_def1], [0x8000_0000_0000_0001, 0xfedc_ba98_7654_3210]);
        let (mut fast, mut slow) = ([7; 5], [7; 5]);
        add_carryless_product(&mut fast, &a, &b);
        schoolbook(&mut slow, &a, &b, by_shifts);
        assert_eq!(fast, slow);
        assert_eq!(by_shifts(0b111, 0b11), 0b1001);
    }
}
