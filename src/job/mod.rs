//! Work directories: counts and searches that are saved as they go, and shared between machines.
//! `docs/work-directories.md` describes the format.

mod count;
mod directory;
mod migration;
mod powers;
mod repair;
mod search;
mod state;
mod status;

use std::str::FromStr;

pub use count::{CountJob, saved_curve};
pub use directory::Directory;
pub use search::{SearchJob, saved_seed};
pub use status::{Status, status};

use crate::error::{Error, Result, refuse};

const RULE: &str = "a shard is I/N with 0 <= I < N";

/// One of N processes that share a work directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "UncheckedShard")]
pub struct Shard {
    index: u32,
    count: u32,
}

#[derive(serde::Deserialize)]
#[serde(rename = "Shard")]
struct UncheckedShard {
    index: u32,
    count: u32,
}

impl TryFrom<UncheckedShard> for Shard {
    type Error = Error;

    fn try_from(UncheckedShard { index, count }: UncheckedShard) -> Result<Self> {
        Self::new(index, count)
    }
}

impl Shard {
    const WHOLE: Self = Self { index: 0, count: 1 };

    /// Share `index` of `count`, which is counted from 0.
    pub fn new(index: u32, count: u32) -> Result<Self> {
        if index >= count {
            refuse!("{RULE}");
        }
        Ok(Self { index, count })
    }

    fn owns(self, place: u64) -> bool {
        place % u64::from(self.count) == u64::from(self.index)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        let Some((index, count)) = numbers else { refuse!("{RULE}") };
        Self::new(index, count)
    }
}
