//! Work directories: counts and searches that are saved as they go, and shared between machines.
//! `docs/work-directories.md` describes the format.

mod count;
mod directory;
mod powers;
mod repair;
mod search;
mod status;

use std::str::FromStr;

pub use count::CountJob;
pub use search::{SearchJob, saved_seed};
pub use status::{Status, status};

/// One of N processes that share a work directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn owns(self, place: u64) -> bool {
        place % u64::from(self.count) == u64::from(self.index)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        numbers
            .filter(|(index, count)| index < count)
            .map(|(index, count)| Self { index, count })
            .ok_or_else(|| "a shard is I/N with 0 <= I < N".into())
    }
}
