//! The file that holds the state of a long exponentiation: its name and its content.

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::directory::digest;
use crate::runtime::{Operand, Stepwise};
use crate::sea::{Route, Step};

/// The first format with these files.
pub const FORMAT: u64 = 2;

/// How far a computation has come.
#[derive(Serialize, Deserialize)]
pub struct State {
    pub bits_left: u32,
    /// In hex, constant first.
    pub coefficients: Vec<String>,
}

impl State {
    pub fn of(work: &dyn Stepwise) -> Self {
        Self { bits_left: work.steps_left(), coefficients: work.state().iter().map(hex).collect() }
    }

    /// The steps left and the coefficients, if those are numbers.
    pub fn parse(self) -> Option<(u32, Vec<Integer>)> {
        let coefficients = self.coefficients.iter().map(|c| Integer::from_str_radix(c, 16).ok());
        Some((self.bits_left, coefficients.collect::<Option<_>>()?))
    }
}

#[derive(Serialize, Deserialize)]
pub struct StateRecord {
    pub route: Route,
    #[serde(flatten)]
    pub state: State,
}

fn hex(n: &Integer) -> String {
    n.to_string_radix(16)
}

/// How the names of one prime's files start.
pub fn prefix(prime: u32) -> String {
    format!("power-{prime:06}-")
}

/// The hash of the operands keeps a state from any other computation, whatever the route says.
pub fn name(prime: u32, step: Step, operands: &[Operand]) -> String {
    let step = match step {
        Step::Frobenius => "frobenius",
        Step::RootSquaring => "graeffe",
        Step::Abscissa => "abscissa",
        Step::Ordinate => "ordinate",
        Step::Period => "period",
        Step::Symbol => "symbol",
    };
    let spelt = operands.iter().map(|operand| match operand {
        Operand::Number(n) => hex(n),
        Operand::Polynomial(coefficients) => format!("[{}]", Vec::from_iter(coefficients.iter().map(hex)).join(",")),
    });
    format!("{}{step}-{}.json", prefix(prime), digest(Vec::from_iter(spelt).join(" ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_as_the_manual_spells_it() {
        let polynomial = |coefficients: &[u32]| Operand::Polynomial(coefficients.iter().map(|&c| c.into()).collect());
        let operands = [polynomial(&[26, 0, 1]), polynomial(&[0, 1]), Operand::Number(251.into())];
        // Python: hashlib.shake_256(b"[1a,0,1] [0,1] fb").hexdigest(16).
        assert_eq!(name(5, Step::Abscissa, &operands), "power-000005-abscissa-2018022f72699b7b700490dd2b936e1f.json");
    }
}
