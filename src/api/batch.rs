//! Working on every curve of an input.

use std::ops::ControlFlow;

use super::input::Pending;
use super::{Entry, Input, Options};
use crate::error::{Error, Result};
use crate::runtime::parallel;

/// Results for each thread that may wait behind a slow row.
const LOOKAHEAD: usize = 64;

/// The outcome for one curve of an input.
#[derive(Debug)]
#[non_exhaustive]
pub struct Row<R> {
    /// Its place among the curves, from 1.
    pub number: u64,
    /// The line on which it starts, in a table.
    pub line: Option<usize>,
    /// The name that the input gives it.
    pub name: Option<String>,
    /// The result of the work, or why this curve has none.
    pub result: Result<R>,
}

/// Runs `work` on each curve, and gives `sink` the outcomes in the order of the input.
///
/// A single curve gets all the threads. Otherwise each gets one, the curves stream, and they share their modular
/// polynomials; `work` must pass on the options that it is given. A bad row does not end the input, but an error
/// of `sink` or of the stream does.
///
/// ```
/// use seacount::{Input, Options, Reading};
///
/// let input = Input::read("p,a,b\n127,0,1\n101,1,1".as_bytes(), "a table", Reading::default())?;
/// let mut orders = Vec::new();
/// let work = |entry: &seacount::Entry, options: &Options| seacount::count(entry.curve(), options);
/// seacount::for_each(input, &Options::new(), work, |row| Ok(orders.push(row.result?.order().clone())))?;
/// assert_eq!(orders, [108, 105]);
/// # Ok::<(), seacount::Error>(())
/// ```
pub fn for_each<R: Send>(
    input: Input,
    options: &Options,
    work: impl Fn(&Entry, &Options) -> Result<R> + Sync,
    mut sink: impl FnMut(Row<R>) -> Result<()> + Send,
) -> Result<()> {
    let Input { label, reading, is_single, curves } = input;
    let each = if is_single { options.clone() } else { options.for_batch() };
    let examine = |(number, pending): (u64, Result<Pending>)| {
        let pending =
            pending.map_err(|error| Error::Input(format!("{}: {error}", label.as_deref().unwrap_or_default())))?;
        let (line, name) = match &pending {
            Pending::Draft(draft) => (draft.line, draft.name().map(str::to_owned)),
            Pending::Ready(_) => (None, None),
        };
        match pending.resolve(reading).and_then(|entry| work(&entry, &each)) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            result => Ok(Row { number, line, name, result }),
        }
    };
    let mut rows = (1..).zip(curves);
    if is_single {
        return rows.try_for_each(|row| sink(examine(row)?));
    }
    let deliver = |row: Result<Row<R>>| row.and_then(&mut sink).map_or_else(ControlFlow::Break, ControlFlow::Continue);
    options.run(|_| {
        let flow = parallel::ordered(rows, LOOKAHEAD * parallel::threads(), examine, deliver, || each.stop().raise());
        flow.break_value().map_or(Ok(()), Err)
    })
}
