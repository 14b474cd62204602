//! Computes the small modular polynomials that are compiled in. `src/modpoly/table.rs` describes the format.

#[path = "build/expansion.rs"]
mod expansion;

use std::fmt::Write;
use std::path::PathBuf;

use expansion::{Function, Powers, is_prime, mul_mod, pow_mod};
use num_bigint::{BigInt, Sign};

/// The levels compiled in. Φ_2 and Φ_3 exist only in j. Below 100 a table in γ₂ is quicker to evaluate than
/// Weber's is to descend (benchmark `evaluate`). Weber's also steer the walks on the volcanoes.
const LEVELS: [(Function, std::ops::Range<u64>); 3] =
    [(Function::J, 2..4), (Function::Gamma2, 5..100), (Function::Weber, 5..200)];

/// The coefficients of one polynomial modulo the product of the primes so far.
struct Lift {
    level: usize,
    modulus: BigInt,
    coefficients: Vec<BigInt>,
    /// Set once a further prime has changed nothing.
    stable: bool,
}

impl Lift {
    fn add(&mut self, residues: &[u64], q: u64) {
        let reduce = |x: &BigInt| u64::try_from((x % q + q) % q).expect("a residue fits a word");
        let inverse = pow_mod(reduce(&self.modulus), q - 2, q);
        self.coefficients.resize(residues.len(), BigInt::ZERO);
        self.stable = true;
        for (c, &residue) in self.coefficients.iter_mut().zip(residues) {
            let step = mul_mod(residue + q - reduce(c), inverse, q);
            self.stable &= step == 0;
            *c += &self.modulus * (step as i64 - if step > q / 2 { q as i64 } else { 0 });
        }
        self.modulus *= q;
    }
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=build");
    let (mut words, mut index) = (Vec::<u64>::new(), String::from("["));
    for (function, levels) in LEVELS {
        let new = |level| Lift { level: level as usize, modulus: 1.into(), coefficients: Vec::new(), stable: false };
        let mut lifts: Vec<Lift> = levels.filter(|&n| is_prime(n)).map(new).collect();
        for q in (1..1 << 56).rev().filter(|&q| is_prime(q)) {
            let Some(highest) = lifts.iter().rfind(|lift| !lift.stable) else { break };
            let powers = Powers::new(function, highest.level, q);
            for lift in lifts.iter_mut().filter(|lift| !lift.stable) {
                lift.add(&powers.modular_polynomial(lift.level), q);
            }
        }
        for lift in lifts {
            let start = words.len();
            for (sign, limbs) in lift.coefficients.iter().map(BigInt::to_u64_digits) {
                words.push(2 * limbs.len() as u64 + u64::from(sign == Sign::Minus));
                words.extend(limbs);
            }
            write!(index, "({}, {}, {start}, {}),", function.period(), lift.level, words.len())
                .expect("a string grows");
        }
    }
    let big_endian = std::env::var("CARGO_CFG_TARGET_ENDIAN").is_ok_and(|endian| endian == "big");
    let bytes: Vec<u8> =
        words.iter().flat_map(|w| if big_endian { w.to_be_bytes() } else { w.to_le_bytes() }).collect();
    let directory = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    std::fs::write(directory.join("tables.bin"), bytes).expect("OUT_DIR is writable");
    std::fs::write(directory.join("tables.rs"), index + "]").expect("OUT_DIR is writable");
}
