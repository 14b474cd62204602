//! Running a command on every curve of its input.
//!
//! One curve gets all the threads. The rows of a table get one thread each, and their results keep their order.

use std::ops::ControlFlow;

use super::curve_args::{CurveArgs, Source};
use super::output::{Record, tell};
use super::progress::Bar;
use super::{Session, Status};
use crate::arith::{Field, Stop, parallel};
use crate::curve::Curve;
use crate::error::{Error, Result, refuse};
use crate::format::input::{Draft, Entry};
use crate::modpoly::{Evaluator, Invariant};
use crate::sea::Counter;

/// Results for each thread that may wait behind a slow row.
const LOOKAHEAD: usize = 64;

/// What a command has to work with for one curve.
pub struct Subject<'a> {
    pub entry: &'a Entry,
    pub curve: &'a Curve,
    pub counter: Counter<'a>,
    /// Whether this is the only curve, which may then show its own progress.
    pub is_alone: bool,
}

/// What a command says about one curve.
#[derive(Default)]
pub struct Reply {
    /// Each result as text and as JSON.
    pub results: Vec<(String, Record)>,
    pub warning: Option<String>,
    pub is_no: bool,
}

impl Reply {
    pub fn one(text: impl ToString, record: Record) -> Self {
        Self { results: vec![(text.to_string(), record)], ..Self::default() }
    }
}

pub struct Runner<'a> {
    pub session: &'a Session,
    pub args: &'a CurveArgs,
    pub evaluator: Option<Invariant>,
    /// The option that allows only one curve, if one is in use.
    pub single: Option<&'a str>,
}

impl Runner<'_> {
    pub fn run(&self, work: impl Fn(&Subject) -> Result<Reply> + Sync) -> Result<Status> {
        let apply = |entry: &Entry, evaluator: &Evaluator, stop: &Stop, is_alone: bool| {
            let field = Field::new(entry.curve.p(), self.session.path);
            work(&Subject { entry, curve: &entry.curve, counter: Counter::new(&field, evaluator, stop), is_alone })
        };
        let evaluator = Evaluator::new(self.evaluator);
        let (label, mut drafts) = match self.args.source()? {
            Source::Flags(curve) => {
                return self.print(apply(&curve.into(), &evaluator, &self.session.stop, true)?, "", &Draft::default());
            }
            Source::Input(label, drafts) => (label, drafts),
        };
        let place = |draft: &Draft| draft.line.map_or(format!("{label}: "), |line| format!("{label}, line {line}: "));
        let located = |error: Error, place: &str| {
            if let Error::Input(cause) = error { Error::Input(format!("{place}{cause}")) } else { error }
        };
        let first: Vec<_> = drafts.by_ref().take(2).collect();
        match (&first[..], self.single) {
            ([], _) => refuse!("{label}: there is no curve in it"),
            ([Err(error)], _) => refuse!("{label}: {error}"),
            ([Ok(draft)], _) => {
                let reply = draft
                    .resolve(self.args.reading())
                    .and_then(|entry| apply(&entry, &evaluator, &self.session.stop, true));
                return self.print(reply.map_err(|error| located(error, &place(draft)))?, &place(draft), draft);
            }
            (_, Some(option)) => refuse!("{option} is for one curve, and {label} has several"),
            _ => {}
        }

        let (evaluator, done, bar) =
            (evaluator.for_many_curves(), self.session.stop.child(), Bar::new("{elapsed_precise} {pos} curves"));
        let (mut status, mut count) = (Status::Done, 0);
        let examine = |draft: Result<Draft>| {
            draft.map(|draft| {
                (draft.resolve(self.args.reading()).and_then(|entry| apply(&entry, &evaluator, &done, false)), draft)
            })
        };
        let mut deliver = |row: Result<(Result<Reply>, Draft)>| {
            let (reply, draft) = row.map_err(|error| located(error, &format!("{label}: ")))?;
            count += 1;
            let place = if draft.line.is_some() { place(&draft) } else { format!("{label}, curve {count}: ") };
            status = status.max(bar.suspend(|| match reply {
                Ok(reply) => self.print(reply, &place, &draft),
                Err(Error::Cancelled) => Err(Error::Cancelled),
                // The row keeps its line in the output, so that the others can be matched to their input.
                Err(error) => {
                    tell(format_args!("error: {place}{error}"));
                    self.print(Reply::one("error", Record::default().text("error", &error)), &place, &draft)
                        .map(|_| Status::of(&error))
                }
            })?);
            bar.set(count, 0, String::new);
            Ok(())
        };
        let sink = |row| deliver(row).map_or_else(ControlFlow::Break, ControlFlow::Continue);
        let flow =
            parallel::ordered(first.into_iter().chain(drafts), LOOKAHEAD * parallel::threads(), examine, sink, || {
                done.raise()
            });
        flow.break_value().map_or(Ok(status), Err)
    }

    fn print(&self, reply: Reply, place: &str, draft: &Draft) -> Result<Status> {
        let status = if reply.is_no { Status::No } else { Status::Done };
        for (text, record) in reply.results {
            let record = draft.name().into_iter().fold(record, |record, name| record.text("name", name));
            match self
                .session
                .output
                .result(text, || draft.line.into_iter().fold(record, |record, line| record.with("line", line)))
            {
                // A "no" must not be lost because nobody read it.
                Err(Error::Io { source, .. }) if reply.is_no && source.kind() == std::io::ErrorKind::BrokenPipe => {}
                other => other?,
            }
        }
        reply.warning.into_iter().for_each(|warning| tell(format_args!("warning: {place}{warning}")));
        Ok(status)
    }
}
