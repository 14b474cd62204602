//! The plainest count over one word, answered before the command line is parsed in full.
//!
//! Scripts that count many small curves start a process for each, and building the parser takes longer than such a
//! count. This knows only `count` with `-p`, `-a`, `-b` and `--threads` in decimal. Anything else, and every input
//! that is wrong, gets no answer here and takes the usual way.

use std::ffi::OsString;

use super::args::MAX_THREADS;
use crate::arith::one_word::is_large_prime;
use crate::sea::one_word;

/// Digits that fit a word and do not start with 0.
fn decimal(text: &str) -> Option<u64> {
    text.parse().ok().filter(|_| !text.starts_with(['0', '+']))
}

/// The order that these arguments ask for, after the name of the program.
pub fn order(mut arguments: impl Iterator<Item = OsString>) -> Option<u128> {
    let mut values = [const { None }; 4];
    arguments.next().filter(|command| command == "count")?;
    while let Some(flag) = arguments.next() {
        let place = ["-p", "-a", "-b", "--threads"].iter().position(|name| flag == *name)?;
        values[place].replace(arguments.next()?.into_string().ok()?).is_none().then_some(())?;
    }
    let [Some(p), Some(a), Some(b), threads] = values else { return None };
    if let Some(threads) = threads {
        decimal(&threads).filter(|&threads| threads <= u64::from(MAX_THREADS))?;
    }
    let p = decimal(&p).filter(|&p| is_large_prime(p))?;
    let coefficient = |text: &str| match text.strip_prefix('-') {
        Some(digits) => Some(p - decimal(digits)? % p),
        None => decimal(text),
    };
    let (trace, _) = one_word::trace(p, coefficient(&a)?, coefficient(&b)?)?;
    (u128::from(p) + 1).checked_add_signed((-trace).into())
}
