//! How well the planner fills many cores: the times of a count's primes, replayed through it.
//!
//! `cargo bench --features internals --bench schedule`

use std::collections::BTreeMap;

use seacount::Integer;
use seacount::internals::*;

const RECORDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/records");

/// A prime's result, and the seconds that it takes.
type Outcome = (Congruence, f64);

/// The residues of the 500-digit record.
fn saved() -> BTreeMap<u32, Outcome> {
    let table = std::fs::read_to_string(format!("{RECORDS}/morain-500/residues.tsv")).unwrap();
    let read = |line: &str| {
        let [prime, modulus, kind, values, seconds] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let (kind, values) =
            (serde_json::from_value(kind.into()).unwrap(), values.split(' ').map(|t| t.parse().unwrap()));
        let congruence = Congruence::new(prime.parse().unwrap(), modulus.parse().unwrap(), kind, values.collect());
        (congruence.prime, (congruence, seconds.parse().unwrap()))
    };
    table.lines().skip(1).map(read).collect()
}

/// The time until the planner has enough.
fn replay(plan: &Plan, cores: usize, outcome: &impl Fn(Task) -> Outcome) -> f64 {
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

fn report(title: &str, plan: &Plan, outcome: impl Fn(Task) -> Outcome) {
    let alone = replay(plan, 1, &outcome);
    println!("{title}: {alone:.0} s on one core");
    for cores in [2, 4, 8, 16, 32, 64] {
        let gain = alone / replay(plan, cores, &outcome);
        println!("{cores:>2} cores: {gain:4.1}x, {:3.0}% efficient", 100.0 * gain / cores as f64);
    }
}

/// The plan of a record over 10^exponent + offset, and its published trace.
fn record(name: &str, exponent: u32, offset: u32) -> (Integer, Plan, Integer) {
    let text = std::fs::read_to_string(format!("{RECORDS}/{name}/curve.txt")).unwrap();
    let p = Integer::from(Integer::u_pow_u(10, exponent)) + offset;
    let plan = Plan::new(&Field::new(&p, VectorPath::available()[0]));
    (p, plan, text.rsplit("trace =").next().unwrap().trim().parse().unwrap())
}

/// The trace tells an Elkies prime from an Atkin prime, and the cost model gives its time.
fn modelled((p, plan, trace): &(Integer, Plan, Integer), Task { prime, exponent, .. }: Task) -> Outcome {
    let is_atkin = |t: &Integer| prime > 2 && (t.clone().square() - p.clone() * 4u32).legendre(&prime.into()) < 0;
    let kind = if prime == 2 { Kind::TwoTorsion } else { Kind::Elkies };
    let congruence = match is_atkin(trace) {
        true => Congruence::new(prime, prime, Kind::Atkin, (0..prime).filter(|&t| is_atkin(&t.into())).collect()),
        false => Congruence::new(prime, prime.pow(exponent), kind, vec![trace.mod_u(prime.pow(exponent))]),
    };
    let seconds = plan.costs.of(&congruence) / 1e9;
    (congruence, seconds)
}

fn main() {
    // Many cores start some primes that the record did not need. They get the model's times, scaled to the others.
    let (small, known) = (record("morain-500", 499, 153), saved());
    let measured: f64 = known.values().map(|(_, seconds)| seconds).sum();
    let scale = measured / known.values().map(|(congruence, _)| small.1.costs.of(congruence) / 1e9).sum::<f64>();
    report("500 digits, measured times", &small.1, |task| {
        let (congruence, seconds) = modelled(&small, task);
        known.get(&task.prime).cloned().unwrap_or((congruence, scale * seconds))
    });
    let large = record("enge-gaudry-morain-1500", 1499, 2001);
    report("1500 digits, modelled times", &large.1, |task| modelled(&large, task));
}
