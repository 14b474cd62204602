//! How well the planner fills many cores: the times of a saved count's primes, replayed through it.
//!
//! `cargo bench --features internals --bench schedule`

use std::collections::BTreeMap;

use seacount::Integer;
use seacount::internals::{Congruence, Field, Plan, Planner, Profile, VectorPath};

/// The residues of the 500-digit record, with the seconds that each took.
fn measured() -> BTreeMap<u32, (Congruence, f64)> {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/records/morain-500/residues")).unwrap();
    let read = |file: std::fs::DirEntry| {
        let record: serde_json::Value =
            serde_json::from_str(std::fs::read_to_string(file.path()).ok()?.lines().next()?).ok()?;
        let congruence: Congruence = serde_json::from_value(record["content"].clone()).ok()?;
        let seconds: Profile = serde_json::from_value(record["content"]["seconds"].clone()).ok()?;
        Some((congruence.prime, (congruence, seconds.total().as_secs_f64())))
    };
    files.flatten().filter_map(read).collect()
}

/// The time until the planner has enough. A prime beyond the record's never finishes.
fn replay(plan: &Plan, times: &BTreeMap<u32, (Congruence, f64)>, cores: usize) -> f64 {
    let (mut planner, mut running, mut now) = (Planner::new(plan.clone()), Vec::<(f64, u32)>::new(), 0.0);
    while !planner.has_enough() && now < f64::INFINITY {
        while running.len() < cores {
            let prime = planner.next(cores).unwrap().prime;
            running.push((now + times.get(&prime).map_or(f64::INFINITY, |(_, seconds)| *seconds), prime));
        }
        running.sort_by(|a, b| b.0.total_cmp(&a.0));
        let prime;
        (now, prime) = running.pop().unwrap();
        times.get(&prime).into_iter().for_each(|(congruence, _)| planner.record(congruence.clone()));
    }
    now
}

fn main() {
    let field = Field::new(&(Integer::from(Integer::u_pow_u(10, 499)) + 153), VectorPath::available()[0]);
    let (plan, times) = (Plan::new(&field), measured());
    let (alone, longest) = (replay(&plan, &times, 1), times.values().map(|(_, seconds)| *seconds).fold(0.0, f64::max));
    println!("one core: {alone:.1} s; the longest prime: {longest:.1} s");
    for cores in [2, 4, 8, 16, 32, 64] {
        let time = replay(&plan, &times, cores);
        println!(
            "{cores:>2} cores: {time:6.1} s, {:4.1}x, {:3.0}% efficient",
            alone / time,
            100.0 * alone / time / cores as f64
        );
    }
}
