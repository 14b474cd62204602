//! The choice between the card and the processor.

use std::str::FromStr;
use std::sync::OnceLock;

use super::Options;
use crate::error::{Error, Result};
use crate::field::Field;
use crate::gpu::{Card, CardField, Least};
use crate::sea::{Plan, Planner};

/// From this size of p on, a count is expected to gain more from the card than that takes to start.
const LEAST_BITS: u32 = 2400;
/// The same for the level of one modular polynomial.
const LEAST_LEVEL: usize = 2500;

/// Whether to use an NVIDIA card. It never changes a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Gpu {
    /// Where it is known to pay. That is nowhere yet, since the kernels have not been run on a real card.
    #[default]
    Auto,
    /// For large work. It is an error if there is none.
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
        let is_large = level.map_or(field.bits() >= LEAST_BITS, |level| level >= LEAST_LEVEL && field.p().is_odd());
        let unused = match (self.gpu_setting()?, is_large && field.degree() == 1) {
            (Gpu::On, true) => return self.with_card(field, level),
            (Gpu::On, false) => "this work is quicker on the processor",
            (Gpu::Auto, true) => "only `--gpu on` takes it, since its kernels are not yet tried on a real card",
            _ => return Ok(field),
        };
        self.detail(|| format!("GPU: not used: {unused}"));
        Ok(field)
    }

    fn with_card(&self, field: Field, level: Option<usize>) -> Result<Field> {
        let options = self.clone();
        let (notice, least) = (Box::new(move |notice| options.warn(notice)), Least::of(field.bits()));
        let card = Card::open().and_then(|card| CardField::new(card, field.p(), least, notice)).map_err(unusable)?;
        let field = field.with_card(Some(card));
        if let Some(card) = field.card() {
            self.detail(|| {
                let largest = || Planner::new(Plan::new(&field)).largest_prime() as usize;
                let needed = level.map_or_else(|| card.bytes_for_prime(largest()), |level| card.bytes_for_level(level));
                let [needed, free] = [needed, card.card().budget()].map(|bytes| bytes as f64 / 1e9);
                format!("GPU: {}; the largest task needs {needed:.1} GB of its {free:.1} GB", card.card().name())
            });
        }
        Ok(field)
    }
}
