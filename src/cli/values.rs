//! The values that several commands take.

use std::fmt::Display;
use std::time::Duration;

use clap::ValueEnum;
use serde::Serialize;

use super::output::{self, refuse};
use crate::api::{Form, Invariant};

#[derive(Clone, Copy, ValueEnum)]
pub enum InvariantArg {
    Weber,
    Gamma2,
    Classical,
    /// The same as classical
    J,
}

impl From<InvariantArg> for Invariant {
    fn from(choice: InvariantArg) -> Self {
        match choice {
            InvariantArg::Weber => Self::Weber,
            InvariantArg::Gamma2 => Self::Gamma2,
            InvariantArg::Classical | InvariantArg::J => Self::Classical,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormArg {
    /// y^2 = x^3 + Ax + B
    Weierstrass,
    /// By^2 = x^3 + Ax^2 + x, where B defaults to 1
    Montgomery,
    /// Ax^2 + y^2 = 1 + Dx^2y^2, where A defaults to 1
    Edwards,
}

impl From<FormArg> for Form {
    fn from(choice: FormArg) -> Self {
        match choice {
            FormArg::Weierstrass => Self::Weierstrass,
            FormArg::Montgomery => Self::Montgomery,
            FormArg::Edwards => Self::Edwards,
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum CurveFormat {
    Text,
    Json,
    /// Explicit parameters for OpenSSL, in short Weierstrass form
    Pem,
    /// The same in binary
    Der,
}

impl CurveFormat {
    pub fn is_for_openssl(self) -> bool {
        matches!(self, Self::Pem | Self::Der)
    }

    pub fn with_json(self, json: bool) -> output::Result<Self> {
        if json && self.is_for_openssl() {
            refuse!("--json cannot go with --format pem or der");
        }
        Ok(if json { Self::Json } else { self })
    }

    /// Prints one curve of several, at once.
    pub fn print(
        self,
        curve: &(impl Serialize + Display),
        pem: impl FnOnce() -> output::Result<String>,
        der: impl FnOnce() -> output::Result<Vec<u8>>,
        is_first: bool,
    ) -> output::Result<()> {
        match self {
            Self::Pem => output::bytes(pem()?.as_bytes())?,
            Self::Der => output::bytes(&der()?)?,
            Self::Json => output::result(curve, true)?,
            Self::Text => {
                output::bytes(if is_first { b"" } else { b"\n" })?;
                output::result(curve, false)?;
            }
        }
        output::flush()
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..=1e9).contains(seconds))
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "expected a number of seconds".into())
}
