//! Tables with a header, read a row at a time.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::Drafts;
use super::draft::Draft;
use super::hints::Hints;
use super::key::Key;
use super::lines::{Line, Lines};
use crate::error::Result;

/// A quoted cell may run over this many lines. After that its quote is taken for a slip, and only its own row
/// is lost.
const MAX_ROW_LINES: usize = 16;
/// Rows read ahead, to see whether the table prints hex with no mark before a row of digits is read.
const PREVIEW_ROWS: usize = 64;

pub struct Header {
    delimiter: u8,
    labels: Vec<String>,
    keys: Vec<Option<Key>>,
    /// For each column that is not read and whose label says nothing of a field, its last cell that says nothing either.
    remarks: Vec<Option<String>>,
    /// Those of the titles and comments so far.
    hints: Hints,
}

fn cells(row: &str, delimiter: u8) -> Vec<Cow<'_, str>> {
    if delimiter == b' ' {
        return row.split_whitespace().map(Cow::from).collect();
    }
    if !row.contains('"') {
        return row.split(char::from(delimiter)).map(|cell| cell.trim().into()).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .trim(csv::Trim::All)
        .from_reader(row.as_bytes());
    reader
        .records()
        .flatten()
        .next()
        .map_or_else(Vec::new, |record| record.iter().map(|cell| cell.to_owned().into()).collect())
}

fn is_ainvs(label: &str) -> bool {
    label.eq_ignore_ascii_case("ainvs")
}

fn is_in_brackets(cell: &str) -> bool {
    let inside = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    inside.is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_digit() || b",. ".contains(&byte)))
}

impl Header {
    /// The header that a line is, if it names p and a coefficient and holds no value.
    pub fn parse(line: &str) -> Option<Self> {
        let line = line.trim_start_matches(['#', ' ']);
        (line.len() < 1 << 16 && !line.contains('=')).then_some(())?;
        b"\t,;| ".iter().find_map(|&delimiter| {
            let labels: Vec<_> = cells(line, delimiter).into_iter().map(Cow::into_owned).collect();
            let keys: Vec<_> = labels.iter().map(|label| Key::from_label(label)).collect();
            let has = |key: Key| keys.contains(&Some(key));
            // Prose has spaces and commas too, so only the plainest headers may be set off by spaces.
            let is_plain = if delimiter == b' ' {
                keys.iter().all(Option::is_some)
            } else {
                labels.iter().all(|label| label.matches(' ').count() < 4)
            };
            let has_value = labels
                .iter()
                .any(|label| label.starts_with(|c: char| c.is_ascii_digit()) && !label.contains(char::is_alphabetic));
            (has(Key::P)
                && ([Key::A, Key::B, Key::D, Key::Long(3)].into_iter().any(has)
                    || labels.iter().any(|label| is_ainvs(label)))
                && is_plain
                && labels.iter().all(|label| label.matches('(').count() == label.matches(')').count())
                && !has_value)
                .then(|| {
                    let is_remark = |(label, key): (&String, &Option<Key>)| {
                        key.is_none_or(|key| key == Key::Name) && !is_ainvs(label) && Hints::is_neutral(label)
                    };
                    let remarks = labels.iter().zip(&keys).map(|column| is_remark(column).then(String::new)).collect();
                    Self { delimiter, labels, keys, remarks, hints: Hints::default() }
                })
        })
    }

    fn draft(&mut self, line: usize, row: &str) -> Option<Draft> {
        let cells = cells(row, self.delimiter);
        let is_rule = |cell: &Cow<str>| cell.chars().all(|c| "-:= ".contains(c));
        if row.starts_with('#') && !row.contains(char::from(self.delimiter)) || cells.iter().all(is_rule) {
            self.hints.add_text(Some(line), row);
            return None;
        }
        let mut draft = Draft::default();
        (draft.line, draft.hints) = (Some(line), self.hints.clone());
        if cells.iter().skip(self.keys.len()).any(|cell| !cell.is_empty()) {
            draft.spoil(format!("the row has {} cells but the header has {}", cells.len(), self.keys.len()));
        }
        if let Some(key) = self.keys.iter().skip(cells.len()).flatten().find(|key| key.is_defining() && **key != Key::D)
        {
            draft.spoil(format!("the row ends after {} cells, so {} is missing", cells.len(), key.label()));
        }
        for (((key, label), remark), cell) in self.keys.iter().zip(&self.labels).zip(&mut self.remarks).zip(&cells) {
            if let Some(key) = key.filter(|key| key.is_number() && is_in_brackets(cell)) {
                draft.spoil(format!("{} = {cell} may be negative, as spreadsheets print it; use a sign", key.label()));
            }
            match remark {
                // Most rows of a long table have nothing new to say in such a column.
                Some(harmless) => {
                    match key {
                        Some(key) => draft.set(*key, cell),
                        None => draft.set_if_form(label, cell),
                    }
                    if cell != harmless {
                        draft.hints.add_text(None, cell);
                        harmless.replace_range(.., if draft.hints == self.hints { cell } else { "" });
                    }
                }
                None if is_ainvs(label) => {
                    draft.set_long(&cell.trim_matches(['[', ']', '(', ')']).split(',').collect::<Vec<_>>())
                }
                None => draft.set_labelled(*key, label, cell),
            }
        }
        Some(draft)
    }

    /// Whether a row stops inside a quoted cell.
    fn is_open(&self, row: &str) -> bool {
        let opens = row.starts_with('"') || row.as_bytes().windows(2).any(|pair| pair == [self.delimiter, b'"']);
        opens && row.matches('"').count() % 2 == 1
    }

    fn next_row(&mut self, lines: &mut Lines, ahead: &mut VecDeque<Result<Line>>) -> Option<Result<Draft>> {
        loop {
            let (number, mut row) = match ahead.pop_front().or_else(|| lines.next())? {
                Ok(line) => line,
                Err(error) => return Some(Err(error)),
            };
            if self.is_open(&row) {
                ahead.extend(lines.by_ref().take(MAX_ROW_LINES.saturating_sub(ahead.len())));
                let Some(last) = ahead
                    .iter()
                    .map_while(|line| line.as_ref().ok())
                    .position(|(_, line)| line.matches('"').count() % 2 == 1)
                else {
                    let mut draft = Draft::spoiled("a quoted cell is not closed");
                    draft.line = Some(number);
                    return Some(Ok(draft));
                };
                ahead.drain(..=last).flatten().for_each(|(_, line)| row.extend(["\n", &line]));
            }
            // Tables that have been joined may each have their own order of columns.
            if let Some(header) = Some(&row).filter(|row| row.contains(['p', 'P'])).and_then(|row| Self::parse(row)) {
                *self = Self { hints: std::mem::take(&mut self.hints), ..header };
            } else if let Some(draft) = self.draft(number, &row) {
                return Some(Ok(draft));
            }
        }
    }

    /// `titles` is the text above the header's own `line`.
    pub fn rows<'a>(mut self, titles: &str, line: &str, mut lines: Lines<'a>) -> Drafts<'a> {
        self.hints = Hints::of_titles(titles);
        self.hints.merge(&Hints::of_words(line));
        let mut ahead = VecDeque::new();
        let mut rows = std::iter::from_fn(move || self.next_row(&mut lines, &mut ahead)).fuse();
        // Only p is trusted to show hex, since a slip in one coefficient must not cast doubt on other rows.
        let shows_hex =
            |draft: &Draft| draft.shows_bare_hex() && draft.get(Key::P).is_some_and(super::numeral::is_bare_hex_prime);
        let preview: Vec<_> = rows.by_ref().take(PREVIEW_ROWS).collect();
        let mut has_bare_hex = preview.iter().flatten().any(shows_hex);
        Box::new(preview.into_iter().chain(rows).map(move |draft| {
            let mut draft = draft?;
            has_bare_hex = has_bare_hex || shows_hex(&draft);
            draft.has_bare_hex = has_bare_hex;
            Ok(draft)
        }))
    }
}
