//! Times the first CRT primes of Algorithm 1 for Weber's φ, and projects the whole evaluation from them.
//!
//! `cargo bench --features internals --bench crt_primes -- LEVEL P COUNT`, as in `100019 2^86243-1 3`. P is taken for a
//! prime without a test.

use std::sync::OnceLock;

use seacount::internals::*;
use seacount::{Invariant, parse};

/// So many primes are done after so long.
struct Mark {
    done: usize,
    seconds: f64,
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [level, p, count] = &arguments[..] else { return println!("give a level, a prime and a number of CRT primes") };
    let (shape, count): (_, usize) =
        (Shape { invariant: Invariant::Weber, level: level.parse().unwrap() }, count.parse().unwrap());
    let (field, stop) =
        (Field::new(&parse::integer(p, "P", None).unwrap(), VectorPath::selected().unwrap()), Stop::default());
    let powers = Vector::powers(&field.random(&mut Rng::new(1)), shape.row_len());
    // The first batch of primes also pays for the set-up, so the rate is that of the others.
    let (start, first) = (thread_time(), OnceLock::new());
    let progress = |done: usize, total: usize| {
        let seconds = (thread_time() - start).as_secs_f64();
        let first = first.get_or_init(|| Mark { done, seconds });
        print!("{done} of {total} CRT primes in {seconds:.1} CPU s");
        if done > first.done {
            let rate = (seconds - first.seconds) / (done - first.done) as f64;
            print!(", {rate:.2} s each: {:.2} hours for all", (seconds + rate * (total - done) as f64) / 3600.0);
        }
        println!();
        if done >= count {
            stop.raise();
        }
    };
    // It ends as cancelled, unless there are no more primes than were asked for.
    let _ = Volcano::new(shape, field.path()).contract(&[powers], shape.row_len(), &stop, &progress);
}
