//! Running a command on every curve of its input.

use std::fmt::{self, Display};
use std::time::Instant;

use serde::Serialize;

use super::curve_args::Source;
use super::output::{self, Result, is_closed_pipe, refuse};
use super::session::{Exit, Session};
use crate::api::{self, Entry, Error, Options, Row};

/// What a command says about one curve.
pub struct Reply<R> {
    pub results: Vec<R>,
    pub warnings: Vec<String>,
    /// Why there is no result.
    pub note: Option<String>,
    pub is_no: bool,
}

impl<R> Reply<R> {
    pub fn of(results: impl Into<Vec<R>>) -> Self {
        Self { results: results.into(), warnings: Vec::new(), note: None, is_no: false }
    }
}

/// A result with the name and the line of its row, which only JSON shows.
#[derive(Serialize)]
struct Placed<'a, R> {
    #[serde(flatten)]
    result: &'a R,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
}

impl<R: Display> Display for Placed<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.result.fmt(f)
    }
}

/// A bad row keeps its line in the output, so that the others can be matched to their input.
#[derive(Serialize)]
struct BadRow {
    error: String,
}

impl Display for BadRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("error")
    }
}

pub struct Runner<'a> {
    session: &'a Session,
    pub options: Options,
    /// The option that allows only one curve, if one is in use.
    pub single: Option<&'a str>,
    /// Whether an empty line follows each text in a table.
    pub is_spaced: bool,
}

struct Printer<'a> {
    session: &'a Session,
    label: Option<String>,
    is_single: bool,
    is_spaced: bool,
    exit: Exit,
}

impl Printer<'_> {
    fn place<R>(&self, row: &Row<R>) -> String {
        match (&self.label, row.line) {
            (None, _) => String::new(),
            (Some(label), Some(line)) => format!("{label}, line {line}: "),
            (Some(label), None) if self.is_single => format!("{label}: "),
            (Some(label), None) => format!("{label}, curve {}: ", row.number),
        }
    }

    fn write<R>(&self, row: &Row<R>, result: &(impl Serialize + Display)) -> Result<()> {
        output::result(&Placed { result, name: row.name.as_deref(), line: row.line }, self.session.json)
    }

    fn print<R: Serialize + Display>(&mut self, row: Row<(Option<String>, Reply<R>)>) -> Result<()> {
        match &row.result {
            Ok((reading, reply)) => {
                self.exit = self.exit.max(if reply.is_no { Exit::No } else { Exit::Done });
                for result in &reply.results {
                    self.write(&row, result)?;
                    if self.is_spaced && !self.is_single && !self.session.json {
                        output::bytes(b"\n")?;
                    }
                }
                for note in reading.iter().chain(&reply.note) {
                    output::tell(format_args!("note: {}{note}", self.place(&row)));
                }
                for warning in &reply.warnings {
                    output::tell(format_args!("warning: {}{warning}", self.place(&row)));
                }
            }
            Err(Error::Input(cause) | Error::OutOfReach(cause)) if self.is_single => {
                refuse!("{}{cause}", self.place(&row))
            }
            Err(_) if self.is_single => return row.result.map(drop),
            Err(error) => {
                self.exit = self.exit.max(Exit::of(error));
                output::tell(format_args!("error: {}{error}", self.place(&row)));
                self.write(&row, &BadRow { error: error.to_string() })?;
            }
        }
        if self.is_single || self.session.bar.is_shown() {
            return output::flush();
        }
        output::flush_soon();
        Ok(())
    }
}

impl<'a> Runner<'a> {
    pub fn new(session: &'a Session) -> Self {
        Self { session, options: session.options.clone(), single: None, is_spaced: false }
    }

    pub fn run<R: Serialize + Display + Send>(
        &self,
        Source { input, label, lines }: Source,
        work: impl Fn(&Entry, &Options) -> Result<Reply<R>> + Sync,
    ) -> Result<Exit> {
        let (session, is_single, start) = (self.session, input.is_single(), Instant::now());
        if let Some(option) = self.single.filter(|_| !is_single) {
            refuse!("{option} is for one curve, and {} has several", label.unwrap_or_default());
        }
        let lines = (session.bar.is_shown() && !is_single).then(lines).flatten();
        let mut printer = Printer { session, label, is_single, is_spaced: self.is_spaced, exit: Exit::Done };
        let noted = |entry: &Entry, options: &Options| {
            // One curve may take long, so its note comes first. Those of several come with their results.
            entry.note().filter(|_| is_single).inspect(|note| session.tell(format_args!("note: {note}")));
            let reply = work(entry, options)?;
            // JSON has the modulus, which the printer would have to find on one thread.
            if session.json {
                entry.curve().field().choose_modulus(options)?;
            }
            Ok((entry.note().filter(|_| !is_single).map(str::to_owned), reply))
        };
        let outcome = api::for_each(input, &self.options, noted, |row| {
            if !is_single && session.bar.is_shown() {
                let left = row.line.zip(lines).map(|(line, lines)| lines.saturating_sub(line) as f64 / line as f64);
                session.bar.set("table", left.map(|left| start.elapsed().mul_f64(left)), || {
                    format!(": {} curves", row.number)
                });
            }
            session.bar.suspend(|| printer.print(row))
        });
        match outcome.and_then(|()| output::flush()) {
            // A "no" must not be lost because nobody read it.
            Err(error) if is_closed_pipe(&error) && printer.exit == Exit::No => Ok(Exit::No),
            outcome => outcome.map(|()| printer.exit),
        }
    }
}
