//! Finds two Edwards curves of order 4 times a prime, and checks each order.
//!
//! `cargo run --release --example search`

use seacount::{Form, Integer, Options, Search};

fn main() -> Result<(), seacount::Error> {
    let (p, options) = ((Integer::from(1) << 127) - 1, Options::new());
    for found in Search::seeded(p, "example").form(Form::Edwards).cofactor(4).run(2, &options)? {
        println!("d = {:?}, order = {}", found.curve().coefficient("d").unwrap_or(&Integer::ZERO), found.order());
        println!("{}", seacount::verify(found.curve(), found.order(), &options)?);
    }
    Ok(())
}
