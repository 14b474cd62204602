//! Counts a standard curve with progress, and gives up after a minute.
//!
//! `cargo run --release --example count -- P-384`

use std::time::Duration;

use seacount::{Canceller, Curve, Options, Progress};

fn main() -> Result<(), seacount::Error> {
    let curve = Curve::named(&std::env::args().nth(1).unwrap_or_else(|| "P-256".into()))?;
    let canceller = Canceller::new();
    let options = Options::new().cancelled_by(&canceller).on_progress(|progress| {
        if let Progress::Count { known_bits, needed_bits, .. } = progress {
            eprintln!("{known_bits:.0} of {needed_bits:.0} bits");
        }
    });
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs(60));
        canceller.cancel();
    });
    println!("{}", seacount::count(&curve, &options)?.order());
    Ok(())
}
