//! The choice between the card and the processor.

use std::str::FromStr;
use std::sync::OnceLock;

use super::Options;
use crate::error::{Error, Result};
use crate::field::Field;
use crate::gpu::{Card, CardField, Least};

/// From this size of p on, a count gains more from the card than it takes to start (`scripts/gpu-check`).
const LEAST_BITS: u32 = 2400;
/// The same for the level of one modular polynomial.
const LEAST_LEVEL: usize = 2500;

/// Whether to use an NVIDIA card. It never changes a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Gpu {
    /// Where there is one and it pays.
    #[default]
    Auto,
    /// Where it pays, and it is an error if there is none.
    On,
    /// Never.
    Off,
}

impl FromStr for Gpu {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().as_str() {
            "auto" => Ok(Self::Auto),
            "on" => Ok(Self::On),
            "off" => Ok(Self::Off),
            _ => Err(Error::Input(format!("the GPU setting must be auto, on or off, not {text:?}"))),
        }
    }
}

fn unusable(reason: String) -> Error {
    Error::System(format!("no GPU can be used: {reason}"))
}

impl Gpu {
    /// The setting that was given, or else that of `SEACOUNT_GPU`. It is an error if it asks for a card in vain.
    pub(super) fn settled(given: Option<Self>) -> Result<Self> {
        static FROM_ENVIRONMENT: OnceLock<Result<Gpu, String>> = OnceLock::new();
        let read = || match std::env::var_os("SEACOUNT_GPU").filter(|text| !text.is_empty()) {
            Some(text) => text.to_string_lossy().parse().map_err(|error| format!("SEACOUNT_GPU: {error}")),
            None => Ok(Self::Auto),
        };
        let setting = given.map_or_else(|| FROM_ENVIRONMENT.get_or_init(read).clone(), Ok).map_err(Error::Input)?;
        if setting == Self::On {
            Card::open().map_err(unusable)?;
        }
        Ok(setting)
    }
}

impl Options {
    /// The field with the card, if that pays for a count or, where a level is given, for one modular polynomial.
    pub(super) fn with_any_card(&self, field: Field, level: Option<usize>) -> Result<Field> {
        let pays = level.map_or(field.bits() >= LEAST_BITS, |level| level >= LEAST_LEVEL && field.p().is_odd());
        let setting = self.gpu_setting()?;
        if setting == Gpu::Off || field.degree() > 1 || !pays {
            if setting == Gpu::On {
                self.detail(|| "GPU: not used, since this work is quicker on the processor".into());
            }
            return Ok(field);
        }
        let options = self.clone();
        let (notice, least) = (Box::new(move |notice| options.warn(notice)), Least::of(field.bits()));
        let card = match Card::open().map(|card| CardField::new(card, field.p(), least, notice)) {
            Ok(Ok(card)) => card,
            Ok(Err(reason)) | Err(reason) if setting == Gpu::On => return Err(unusable(reason)),
            Ok(Err(reason)) => {
                self.warn(format!("{reason}; the processor does the work"));
                return Ok(field);
            }
            Err(reason) => {
                self.detail(|| format!("GPU: not used: {reason}"));
                return Ok(field);
            }
        };
        self.detail(|| format!("GPU: {}, with {:.1} GB to use", card.card().name(), card.card().budget() as f64 / 1e9));
        Ok(field.with_card(Some(card)))
    }
}
