//! Arithmetic modulo a transform prime q between 2^29 and 2^30, by Montgomery's reduction with the radix 2^32.

use cubecl::prelude::*;

#[derive(CubeType, Clone, Copy)]
pub struct Narrow {
    pub q: u32,
    /// −1/q mod 2^32.
    pub minus_inverse: u32,
}

#[cube]
impl Narrow {
    /// The prime whose two words stand at a place in a table.
    pub fn at(table: &Array<u32>, place: usize) -> Narrow {
        Narrow { q: table[place], minus_inverse: table[place + 1] }
    }

    /// t/2^32, below t/2^32 + q.
    pub fn reduce(&self, t: u64) -> u32 {
        let multiple = t as u32 * self.minus_inverse;
        ((t + multiple as u64 * self.q as u64) >> 32) as u32
    }

    /// a·b/2^32, which is below 2q if a·b is below 4q².
    pub fn mul(&self, a: u32, b: u32) -> u32 {
        self.reduce(a as u64 * b as u64)
    }

    /// From below 4q to below 2q.
    pub fn fold(&self, a: u32) -> u32 {
        min(a, a - 2 * self.q)
    }

    /// From below 2q to below q.
    pub fn exact(&self, a: u32) -> u32 {
        min(a, a - self.q)
    }

    /// sum + a·b, where the sum is and stays below 2q·2^32.
    pub fn add_product(&self, sum: u64, a: u32, b: u32) -> u64 {
        let t = sum + a as u64 * b as u64;
        ((self.fold((t >> 32) as u32) as u64) << 32) | (t as u32) as u64
    }

    /// Such a sum over 2^32, below q.
    pub fn finish(&self, sum: u64) -> u32 {
        self.exact(self.fold(self.reduce(sum)))
    }

    /// From below q to the residue nearest to zero.
    pub fn balanced(&self, a: u32) -> i32 {
        select(a > self.q >> 1, a - self.q, a) as i32
    }
}

/// The four signed bytes that are the digits of a number in base 256.
#[cube]
pub fn signed_bytes(a: i32) -> u32 {
    (a as u32 + 0x8080_8080u32) ^ 0x8080_8080u32
}
