//! The saved states of long exponentiations.

use std::time::Duration;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::directory::{Directory, digest};
use crate::arith::quotient::{PowerState, Vault};
use crate::error::Result;

/// How long an exponentiation runs between saves, unless `SEACOUNT_SAVE_SECONDS` says otherwise.
const SAVE_SECONDS: f64 = 120.0;

/// The time between saves. `default` is in seconds.
pub fn save_interval(default: f64) -> Duration {
    let setting = std::env::var("SEACOUNT_SAVE_SECONDS")
        .ok()
        .and_then(|text| Duration::try_from_secs_f64(text.parse().ok()?).ok());
    setting.unwrap_or(Duration::from_secs_f64(default))
}

#[derive(Serialize, Deserialize)]
struct Saved {
    bits_left: u32,
    /// In hex, constant first.
    coefficients: Vec<String>,
}

fn name(prime: u32, subject: &str) -> String {
    format!("power-{prime:06}-{}.json", digest(subject))
}

impl Directory<'_> {
    /// Deletes the saved states of one prime, or of all.
    pub fn discard_powers(&self, prime: Option<u32>) -> Result<()> {
        let prefix = prime.map_or("power-".into(), |prime| format!("power-{prime:06}-"));
        self.names(&prefix)?.iter().for_each(|name| self.discard(name));
        Ok(())
    }
}

impl Vault for Directory<'_> {
    fn interval(&self) -> Duration {
        save_interval(SAVE_SECONDS)
    }

    fn holds(&self, prime: u32) -> bool {
        self.names(&format!("power-{prime:06}-")).is_ok_and(|names| !names.is_empty())
    }

    fn fetch(&self, prime: u32, subject: &str) -> Option<PowerState> {
        let parse = |saved: Saved| {
            let coefficients =
                saved.coefficients.iter().map(|c| Integer::from_str_radix(c, 16).ok()).collect::<Option<_>>()?;
            Some(PowerState { bits_left: saved.bits_left, coefficients })
        };
        let state = self.load(&name(prime, subject), parse).ok().flatten()?;
        (self.notice)(format!("resuming an exponentiation at l = {prime} with {} bits to go", state.bits_left));
        Some(state)
    }

    fn keep(&self, prime: u32, subject: &str, state: &PowerState) {
        let coefficients = state.coefficients.iter().map(|c| c.to_string_radix(16)).collect();
        // The work in hand is still good, and the prime's own small file may yet fit.
        if let Err(error) = self.save(&name(prime, subject), &Saved { bits_left: state.bits_left, coefficients }) {
            (self.notice)(error.to_string());
        }
    }
}
