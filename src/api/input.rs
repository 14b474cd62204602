//! Curves from names, texts, files and streams.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use rug::Integer;

use crate::audit::Claims;
use crate::curve::Curve;
use crate::error::{Error, Result, refuse};
use crate::format::input::{self, Draft, Reading};
use crate::format::named_curve;
use crate::format::record::Record;

impl Curve {
    /// A standard curve by any usual name, such as `P-256` or `brainpoolP384r1`, in any letter case.
    pub fn named(name: &str) -> Result<Self> {
        named_curve(name)
    }

    /// The one curve of a text in any format that the command reads.
    ///
    /// ```
    /// use seacount::Curve;
    ///
    /// assert_eq!(Curve::parse("y^2 = x^3 - 3x + 7 mod 10007")?, Curve::weierstrass(10007, -3, 7)?);
    /// # Ok::<(), seacount::Error>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self> {
        let mut drafts = input::read(text.as_bytes(), None, Reading::default())?;
        match (drafts.next(), drafts.next()) {
            (Some(draft), None) => Ok(draft?.resolve(Reading::default())?.curve),
            (None, _) => refuse!("there is no curve in the text"),
            _ => refuse!("there are several curves in the text"),
        }
    }

    fn record(&self) -> Record {
        Record::of_curve(self)
    }
}

written_as_record!(Curve, lines);

/// A curve, with what its input states about its group, and the name that the input gives it.
#[derive(Clone, Debug)]
pub struct Entry(input::Stated, Option<String>);

impl Entry {
    /// The curve.
    pub fn curve(&self) -> &Curve {
        &self.0.curve
    }

    /// If the input is a script or prose: the field and the equation that were read.
    pub fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// Each way in which the stated order, cofactor, trace or generator fails, given the true order.
    pub fn objections(&self, order: &Integer) -> Vec<String> {
        self.0.claims.objections(self.curve(), order)
    }

    pub(super) fn claims(&self) -> &Claims {
        &self.0.claims
    }

    pub(super) fn name(&self) -> Option<&str> {
        self.1.as_deref()
    }
}

impl From<Curve> for Entry {
    fn from(curve: Curve) -> Self {
        Self(input::Stated { curve, claims: Claims::default(), note: None }, None)
    }
}

/// A curve as it comes. A draft is checked by the thread that works on it.
pub(super) enum Pending {
    Draft(Draft),
    Ready(Box<Entry>),
}

impl Pending {
    pub fn resolve(self, reading: Reading) -> Result<Entry> {
        match self {
            Self::Draft(draft) => Ok(Entry(draft.resolve(reading)?, draft.name().map(str::to_owned))),
            Self::Ready(entry) => Ok(*entry),
        }
    }
}

/// One curve or a stream of them, for [`for_each`](crate::for_each).
pub struct Input<'a> {
    /// What messages call it.
    pub(super) label: Option<String>,
    pub(super) reading: Reading,
    pub(super) is_single: bool,
    pub(super) curves: Box<dyn Iterator<Item = Result<Pending>> + Send + 'a>,
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("label", &self.label).finish_non_exhaustive()
    }
}

impl<'a> Input<'a> {
    fn new(
        label: Option<&str>,
        reading: Reading,
        mut curves: impl Iterator<Item = Result<Pending>> + Send + 'a,
    ) -> Self {
        let first: Vec<_> = curves.by_ref().take(2).collect();
        let (label, is_single) = (label.map(str::to_owned), first.len() == 1);
        let rest = (first.len() == 2).then_some(curves).into_iter().flatten();
        Self { label, reading, is_single, curves: Box::new(first.into_iter().chain(rest)) }
    }

    /// Curves that the program has made.
    pub fn of(curves: impl IntoIterator<Item = Curve, IntoIter: Send + 'a>) -> Self {
        Self::new(None, Reading::default(), curves.into_iter().map(|curve| Ok(Pending::Ready(Box::new(curve.into())))))
    }

    /// A standard curve. Unlike [`Curve::named`], this lets [`verify_entry`](crate::verify_entry) check its published
    /// order and generator.
    pub fn named(name: &str) -> Result<Self> {
        let entry = Pending::Draft(Draft::named(name)).resolve(Reading::default())?;
        Ok(Self::new(None, Reading::default(), std::iter::once(Ok(Pending::Ready(Box::new(entry))))))
    }

    /// A stream in any format that the command reads. Messages call it `label`; its extension, if it has one,
    /// tells the language of a script.
    pub fn read(source: impl Read + Send + 'a, label: &str, reading: Reading) -> Result<Self> {
        let extension = Path::new(label).extension().and_then(|extension| extension.to_str());
        let mut drafts = match input::read(source, extension, reading) {
            Ok(drafts) => drafts.peekable(),
            Err(error) => refuse!("{label}: {error}"),
        };
        match drafts.peek() {
            None => refuse!("{label}: there is no curve in it"),
            Some(Err(error)) => refuse!("{label}: {error}"),
            Some(Ok(_)) => Ok(Self::new(Some(label), reading, drafts.map(|draft| draft.map(Pending::Draft)))),
        }
    }

    /// A file in any format that the command reads.
    pub fn open(path: impl AsRef<Path>, reading: Reading) -> Result<Self> {
        let label = path.as_ref().display().to_string();
        let file = File::open(path).map_err(|error| Error::Input(format!("{label}: cannot be opened: {error}")))?;
        Self::read(file, &label, reading)
    }

    /// Whether there is just one curve.
    pub fn is_single(&self) -> bool {
        self.is_single
    }
}
