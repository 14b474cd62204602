//! Runs whole primes of a curve beside what `--estimate` expects of them.
//!
//! `cargo bench --features internals --bench forecast -- records/morain-500/curve.txt 503 509`

use seacount::Curve;
use seacount::internals::*;

fn main() {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let Some(file) = arguments.next() else { return println!("give a curve's file and some primes") };
    let curve = Curve::parse(&std::fs::read_to_string(file).unwrap()).unwrap();
    let (field, evaluator, stop) =
        (Field::of(curve.field(), VectorPath::selected().unwrap()), Evaluator::default(), Stop::default());
    let [a, b] = ["a", "b"].map(|name| field.numbered(curve.coefficient(name).expect("the curve is in short form")));
    let point = ModularPoint::new(&ShortCurve { a, b });
    let calibration = Calibration::new(&point, &evaluator, &stop).unwrap();
    for prime in arguments.map(|argument| argument.parse().unwrap()) {
        let task = Task { price: 0.0, ..Task::thorough(prime) };
        let finding = Counter::new(&field, &evaluator, &stop).at_prime(&point, task).unwrap();
        let [expected, _] = calibration.prime(task, f64::from(finding.congruence.kind == Kind::Elkies));
        let [taken, forecast] = [finding.profile, expected].map(|profile| profile.total().as_secs_f64());
        println!(
            "{prime}: {:?} {:?}, {taken:.1} s, forecast {forecast:.1} s",
            finding.congruence.kind,
            finding.congruence.exact()
        );
        for (name, (taken, forecast)) in Phase::NAMES.into_iter().zip(finding.profile.0.into_iter().zip(expected.0)) {
            println!("  {name:<20}{taken:>10.2}{forecast:>10.2}");
        }
    }
}
