//! Forecasts a count on the card from whole primes at some levels, several at once, as the count would run them.
//!
//!     cargo bench --features gpu,internals --bench gpu_count -- records/sutherland-5011/curve.txt 16 1000 3500 6000 8500 11000
//!
//! The second argument is the number of primes at each level, each of which has a thread. Their residues are printed as rows
//! of `residues.tsv`. Between the levels, and beyond them, the time of a prime is taken to be linear in it.

use std::time::Instant;

use seacount::Curve;
use seacount::internals::*;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [file, threads, levels @ ..] = &arguments[..] else {
        return println!("give a curve's file, threads and levels");
    };
    let (curve, threads) =
        (Curve::parse(&std::fs::read_to_string(file).unwrap()).unwrap(), threads.parse::<usize>().unwrap());
    let (least, notice) = (Least::of(curve.p().significant_bits()), Box::new(|notice| panic!("{notice}")));
    let card = CardField::new(Card::open().unwrap(), curve.p(), least, notice).unwrap();
    let field = Field::new(curve.p(), VectorPath::selected().unwrap()).with_card(Some(card));
    let (evaluator, stop) = (Evaluator::default(), Stop::default());
    let [a, b] = ["a", "b"].map(|name| field.numbered(curve.coefficient(name).expect("the curve is in short form")));
    let point = ModularPoint::new(&ShortCurve { a, b });
    let mut tasks = Vec::from_iter(Planner::new(Plan::new(&field)).remaining().iter().map(|entry| entry.task));
    tasks.sort_by_key(|task| task.prime);
    point.powers(seacount::Invariant::Weber, tasks[tasks.len() - 1].prime as usize, &stop).unwrap();

    let run = |task: Task| {
        let finding = Counter::new(&field, &evaluator, &stop).at_prime(&point, task).unwrap();
        let (Congruence { prime, modulus, kind, values }, seconds) = (finding.congruence, finding.profile.0);
        let (kind, values) =
            (format!("{kind:?}").to_lowercase(), Vec::from_iter(values.iter().map(u32::to_string)).join(" "));
        println!("{prime}\t{modulus}\t{kind}\t{values}\t{:.2}", seconds.iter().sum::<f64>());
        eprintln!("{prime}: {kind}, by phase {seconds:.1?}");
    };
    let sample = |level: &String| {
        let first = tasks.partition_point(|task| task.prime < level.parse::<u32>().unwrap()).min(tasks.len() - threads);
        let (chosen, start) = (&tasks[first..first + threads], Instant::now());
        std::thread::scope(|scope| chosen.iter().for_each(|&task| _ = scope.spawn(move || run(task))));
        let (level, seconds) = (chosen[threads / 2].prime, start.elapsed().as_secs_f64() / threads as f64);
        eprintln!("level {level}: {seconds:.2} s for each prime");
        (f64::from(level), seconds)
    };
    let samples: Vec<(f64, f64)> = levels.iter().map(sample).collect();
    if samples.len() > 1 {
        let seconds = |task: &Task| {
            let l = f64::from(task.prime);
            let above = samples.partition_point(|sample| sample.0 < l).clamp(1, samples.len() - 1);
            let ((x0, y0), (x1, y1)) = (samples[above - 1], samples[above]);
            (y0 + (y1 - y0) * (l - x0) / (x1 - x0)).max(0.0)
        };
        eprintln!("{} primes: {:.2} hours", tasks.len(), tasks.iter().map(seconds).sum::<f64>() / 3600.0);
    }
}
