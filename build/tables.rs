//! Computes the small modular polynomials that are compiled in. `src/modpoly/table.rs` describes the format.
//!
//! The arguments are the directory to write to and the target's byte order.

#[path = "expansion.rs"]
mod expansion;
#[path = "word.rs"]
mod word;

use std::fmt::Write;
use std::path::Path;

use expansion::{Function, Powers};
use word::{is_prime, mul_mod, pow_mod, transform_primes};

/// The levels compiled in. Level 3 exists only in j. A table in γ₂ is quicker to evaluate than Weber's is to descend
/// (benchmark `evaluate`) below 100, and in a search as far as 256 bits need. Weber's go as far as volcanoes would
/// take a tenth of a count, and also steer the walks on the volcanoes.
const LEVELS: [(Function, std::ops::Range<u64>); 3] =
    [(Function::J, 2..4), (Function::Gamma2, 2..128), (Function::Weber, 5..460)];

/// The coefficients of one polynomial in Garner's mixed radix: d₀ + q₀·(d₁ + q₁·(…)), with balanced digits.
#[derive(Default)]
struct Lift {
    level: usize,
    primes: Vec<u64>,
    digits: Vec<Vec<i64>>,
    /// Set once a further prime has changed nothing.
    stable: bool,
}

impl Lift {
    fn add(&mut self, residues: &[u64], q: u64) {
        let inverse = pow_mod(self.primes.iter().fold(1, |product, &prime| mul_mod(product, prime, q)), q - 2, q);
        self.digits.resize(residues.len(), Vec::new());
        self.stable = true;
        for (digits, &residue) in self.digits.iter_mut().zip(residues) {
            let step =
                |value, (&digit, &prime): (&i64, &u64)| (mul_mod(value, prime, q) + q).wrapping_add_signed(digit) % q;
            let digit = mul_mod(residue + q - digits.iter().zip(&self.primes).rev().fold(0, step), inverse, q);
            self.stable &= digit == 0;
            digits.push(digit as i64 - if digit > q / 2 { q as i64 } else { 0 });
        }
        self.primes.push(q);
    }

    /// Whether a coefficient is negative, and the limbs of its magnitude.
    fn coefficient(&self, digits: &[i64]) -> (bool, Vec<u64>) {
        let sign = digits.iter().rfind(|&&digit| digit != 0).map_or(1, |digit| digit.signum());
        let mut limbs = Vec::new();
        for (&digit, &prime) in digits.iter().zip(&self.primes).rev() {
            let mut carry = i128::from(digit * sign);
            for limb in &mut limbs {
                carry += i128::from(*limb) * i128::from(prime);
                (*limb, carry) = (carry as u64, carry >> 64);
            }
            limbs.extend((carry != 0).then_some(carry as u64));
        }
        (sign < 0, limbs)
    }
}

/// The polynomials of one function over Z.
fn lift_all(function: Function, levels: std::ops::Range<u64>) -> Vec<Lift> {
    let mut lifts: Vec<Lift> = levels
        .filter(|&n| is_prime(n) && !function.period().is_multiple_of(n as usize))
        .map(|l| Lift { level: l as usize, ..Lift::default() })
        .collect();
    for q in transform_primes() {
        let Some(highest) = lifts.iter().rfind(|lift| !lift.stable) else { break };
        let powers = &Powers::new(function, highest.level, q);
        std::thread::scope(|scope| {
            for lift in lifts.iter_mut().filter(|lift| !lift.stable) {
                scope.spawn(move || lift.add(&powers.modular_polynomial(lift.level), q));
            }
        });
    }
    lifts
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut words, mut index) = (Vec::<u64>::new(), String::from("["));
    let work = LEVELS.map(|(function, levels)| (function, std::thread::spawn(move || lift_all(function, levels))));
    for (function, lifts) in work {
        for lift in lifts.join().map_err(|_| "a table failed its check")? {
            let (start, mut longest) = (words.len(), 1);
            for (is_negative, limbs) in lift.digits.iter().map(|digits| lift.coefficient(digits)) {
                words.push(2 * limbs.len() as u64 + u64::from(is_negative));
                longest = longest.max(limbs.len());
                words.extend(limbs);
            }
            write!(index, "({}, {}, {start}, {}, {longest}),", function.period(), lift.level, words.len())?;
        }
    }
    let arguments: Vec<_> = std::env::args_os().collect();
    let bytes =
        words.iter().flat_map(|word| if arguments[2] == "big" { word.to_be_bytes() } else { word.to_le_bytes() });
    std::fs::write(Path::new(&arguments[1]).join("tables.bin"), bytes.collect::<Vec<u8>>())?;
    Ok(std::fs::write(Path::new(&arguments[1]).join("tables.rs"), index + "]")?)
}
