//! Times the card's steps, with several threads at once, and Algorithm 1 on it.
//!
//!     cargo bench --features gpu,internals --bench gpu_steps -- P WORK:SIZE:THREADS…
//!
//! WORK is `graeffe`, `carried`, `square` or `compose` with a degree, `gcd` with one, or `weber` with a level. The time is
//! that of all threads together, divided by the steps of all.

use std::sync::Barrier;
use std::time::Instant;

use seacount::internals::{
    Card, CardField, Composer, Evaluator, Field, Least, Poly, QuotientRing, Rng, RootSquaring, Stepwise, Stop,
    VectorPath,
};
use seacount::{Integer, parse};

const STEPS: u32 = 256;

fn monic<'f>(field: &'f Field, degree: usize, rng: &mut Rng) -> Poly<'f> {
    Poly::new(field, (0..degree).map(|_| field.random(rng)).chain([field.one()]))
}

/// The seconds for one step on one thread. `ready` is called when the tables have been made.
fn time(field: &Field, work: &str, size: usize, ready: &dyn Fn()) -> f64 {
    let (mut rng, stop) = (Rng::new(1), Stop::default());
    let (f, exponent) = (monic(field, size, &mut rng), (Integer::from(1) << (4 * STEPS)) / 3u32);
    let repeat = |steps: u32, step: &mut dyn FnMut()| {
        (0..steps.min(33)).for_each(|_| step());
        ready();
        let start = Instant::now();
        (0..steps).for_each(|_| step());
        start.elapsed().as_secs_f64() / f64::from(steps)
    };
    match work {
        "graeffe" | "carried" => {
            let mut squaring = RootSquaring::new(&f, 4 * STEPS, (work == "carried").then_some(&exponent));
            repeat(STEPS, &mut || squaring.step())
        }
        "square" => {
            let ring = QuotientRing::new(&f);
            let mut power = ring.power_of_x(&exponent);
            repeat(STEPS, &mut || power.step())
        }
        "compose" => {
            let ring = QuotientRing::new(&f);
            let h = ring.element(&monic(field, size - 1, &mut rng));
            repeat(1, &mut || assert!(!ring.is_zero(&Composer::new(&ring, &h, size).compose(&h))))
        }
        "gcd" => {
            let g = monic(field, size - 1, &mut rng);
            repeat(1, &mut || assert_eq!(f.gcd(&g).degree(), 0))
        }
        "weber" => {
            let u = field.random(&mut rng);
            repeat(1, &mut || drop(Evaluator::default().weber_at(&u, size, &stop).unwrap()))
        }
        _ => panic!("no such work: {work}"),
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let Some((p, cases)) = arguments.split_first() else { return println!("give a prime and some work") };
    let (p, start) = (parse::integer(p, "p", None).unwrap(), Instant::now());
    let least = Least { len: 16, ..Least::of(p.significant_bits()) };
    let card = CardField::new(Card::open().unwrap(), &p, least, Box::new(|notice| panic!("{notice}"))).unwrap();
    println!("{}, {} bits, ready in {:.1?}", card.card().name(), p.significant_bits(), start.elapsed());
    let field = Field::new(&p, VectorPath::available()[0]).with_card(Some(card));
    for case in cases {
        let [work, size, threads] = case.split(':').collect::<Vec<_>>()[..] else { panic!("{case}") };
        let (size, threads): (usize, usize) = (size.parse().unwrap(), threads.parse().unwrap());
        let barrier = Barrier::new(threads);
        let run = || field.on_card(&Stop::default(), || Ok(time(&field, work, size, &|| _ = barrier.wait()))).unwrap();
        let longest = std::thread::scope(|scope| {
            let running = Vec::from_iter((0..threads).map(|_| scope.spawn(run)));
            running.into_iter().map(|thread| thread.join().unwrap()).fold(0.0, f64::max)
        });
        println!("{case:<20}{:>12.4} ms", 1e3 * longest / threads as f64);
    }
}
