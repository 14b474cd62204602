//! How well the planner fills many cores: the times of a count's primes, replayed through it.
//!
//! `cargo bench --features internals --bench schedule`

use std::collections::BTreeMap;

use seacount::internals::*;
use seacount::{Curve, Integer};

const RECORDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/records");

/// A prime's result, and the seconds that it takes.
type Outcome = (Congruence, f64);

/// The residues of the 500-digit record.
fn saved() -> BTreeMap<u32, Outcome> {
    let read = |file: std::fs::DirEntry| {
        let record: serde_json::Value =
            serde_json::from_str(std::fs::read_to_string(file.path()).ok()?.lines().next()?).ok()?;
        let congruence: Congruence = serde_json::from_value(record["content"].clone()).ok()?;
        let seconds: Profile = serde_json::from_value(record["content"]["seconds"].clone()).ok()?;
        Some((congruence.prime, (congruence, seconds.total().as_secs_f64())))
    };
    std::fs::read_dir(format!("{RECORDS}/morain-500/residues")).unwrap().flatten().filter_map(read).collect()
}

/// The time until the planner has enough.
fn replay(plan: &Plan, cores: usize, outcome: &mut impl FnMut(Task) -> Outcome) -> f64 {
    let (mut planner, mut running, mut now) = (Planner::new(plan.clone()), Vec::new(), 0.0);
    while !planner.has_enough() {
        while running.len() < cores {
            let (congruence, seconds) = outcome(planner.next(cores).unwrap());
            running.push((now + seconds, congruence));
        }
        running.sort_by(|a: &(f64, Congruence), b| b.0.total_cmp(&a.0));
        let congruence;
        (now, congruence) = running.pop().unwrap();
        planner.record(congruence);
    }
    now
}

fn report(title: &str, plan: &Plan, mut outcome: impl FnMut(Task) -> Outcome) {
    let alone = replay(plan, 1, &mut outcome);
    println!("{title}: {alone:.0} s on one core");
    for cores in [2, 4, 8, 16, 32, 64] {
        let gain = alone / replay(plan, cores, &mut outcome);
        println!("{cores:>2} cores: {gain:4.1}x, {:3.0}% efficient", 100.0 * gain / cores as f64);
    }
}

fn record_field(exponent: u32, offset: u32) -> Field {
    Field::new(&(Integer::from(Integer::u_pow_u(10, exponent)) + offset), VectorPath::available()[0])
}

/// Many cores start some primes that the record did not need. Those are run and timed here.
fn measured() {
    let (field, evaluator, stop, mut known) = (record_field(499, 153), Evaluator::default(), Stop::default(), saved());
    let counter = Counter::new(&field, &evaluator, &stop);
    let curve = Curve::weierstrass(field.p().clone(), 4589, 91128).unwrap();
    let Start::Ordinary(site) = counter.start(&curve).unwrap() else { unreachable!("the curve is ordinary") };
    report("500 digits, measured times", &Plan::new(&field), |task| {
        let run = || {
            let (congruence, profile) = counter.worker(&site).run(task, &mut |_| true).unwrap();
            (congruence, profile.total().as_secs_f64())
        };
        known.entry(task.prime).or_insert_with(run).clone()
    });
}

/// The published trace tells the Elkies primes from the Atkin primes, and the cost model gives their times.
fn modelled() {
    let text = std::fs::read_to_string(format!("{RECORDS}/enge-gaudry-morain-1500/curve.txt")).unwrap();
    let trace: Integer = text.rsplit("trace =").next().unwrap().trim().parse().unwrap();
    let field = record_field(1499, 2001);
    let plan = Plan::new(&field);
    report("1500 digits, modelled times", &plan, |Task { prime, exponent, .. }| {
        let is_atkin =
            |t: &Integer| prime > 2 && (t.clone().square() - field.p().clone() * 4u32).legendre(&prime.into()) < 0;
        let congruence = match is_atkin(&trace) {
            true => Congruence::new(prime, prime, Kind::Atkin, (0..prime).filter(|&t| is_atkin(&t.into())).collect()),
            false => Congruence::new(prime, prime.pow(exponent), Kind::Elkies, vec![trace.mod_u(prime.pow(exponent))]),
        };
        let seconds = plan.costs.of(&congruence) / 1e9;
        (congruence, seconds)
    });
}

fn main() {
    modelled();
    measured();
}
