//! A curve that a search has found.

use std::sync::Arc;

use rug::Integer;

use crate::curve::Curve;
use crate::error::Result;
use crate::format::parameters::Parameters;
use crate::format::record::Record;
use crate::search::{Candidates, Match, Published, Request};

/// A curve that a search has found.
#[derive(Clone, Debug)]
pub struct Found {
    pub(super) found: Match,
    pub(super) request: Arc<Request>,
    /// Its place among the curves of the search, from 1.
    pub(super) number: u64,
}

impl PartialEq for Found {
    fn eq(&self, other: &Self) -> bool {
        self.found == other.found
    }
}

impl Eq for Found {}

impl Found {
    /// The curve.
    pub fn curve(&self) -> &Curve {
        &self.found.curve
    }

    /// The order of its whole group.
    pub fn order(&self) -> &Integer {
        &self.found.order
    }

    /// The order divided by its large prime.
    pub fn cofactor(&self) -> &Integer {
        &self.found.cofactor
    }

    /// A point of the prime order, on the curve's own equation. Only an Edwards curve over a tiny field can
    /// lack an affine one.
    pub fn generator(&self) -> Option<(&Integer, &Integer)> {
        self.found.generator.as_ref().map(|point| (&point.own[0], &point.own[1]))
    }

    /// The command whose last curve this is.
    pub fn reproduce(&self) -> String {
        let count = if self.number > 1 { format!(" --count {}", self.number) } else { String::new() };
        format!("seacount search {}{count}", self.request.arguments())
    }

    fn parameters(&self) -> Result<Parameters<'_>> {
        let Match { curve, order, cofactor, generator, .. } = &self.found;
        let mut parameters = Parameters::new(curve, order, cofactor, generator.as_ref().map(|point| &point.standard))?;
        if let Candidates::Published(published @ Published::X962(_)) = &self.request.candidates {
            parameters.seed = published.seed_of(curve.p(), self.found.index);
        }
        Ok(parameters)
    }

    /// Explicit parameters as OpenSSL reads them, in short Weierstrass form or that of the binary curves. See
    /// [`FiniteField::check_encodable`](crate::FiniteField::check_encodable).
    pub fn to_pem(&self) -> Result<String> {
        self.parameters()?.to_pem()
    }

    /// The same in binary.
    pub fn to_der(&self) -> Result<Vec<u8>> {
        self.parameters()?.to_der()
    }

    fn record(&self) -> Record {
        let Match { curve, order, cofactor, generator, index, is_twist } = &self.found;
        let mut record = Record::of_group(curve, order, cofactor, generator.as_ref().map(|point| &point.own));
        if let Candidates::Seeded(seed) = &self.request.candidates {
            record = record.text("seed", seed).text("generator", "shake256-v1").with("twisted", *is_twist);
        }
        if let Candidates::Published(published) = &self.request.candidates {
            let seed = published.seed_of(curve.p(), *index);
            record = record.text("procedure", published.procedure().name()).text_if("seed", seed);
        }
        record.with("candidate", *index).text("reproduce", self.reproduce())
    }
}

written_as_record!(Found, lines);
