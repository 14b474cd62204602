//! A prime field on the card, and the attempts that threads make with it.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rug::Integer;
use rug::integer::Order;

use super::basis::{Basis, MAX_LEN};
use super::floors::tree_basis;
use super::reduction::Reduction;
use super::stream::{Fault, Stream};
use super::{Card, Least, Product, fail};
use crate::error::{Error, Result};
use crate::runtime::parallel::lock;
use crate::runtime::{Rng, Stop};

/// Work that runs out of memory beside other work is tried this often, since that frees its memory in the meantime.
const TRIES: usize = 3;

thread_local! {
    static CURRENT: RefCell<Option<Queue>> = const { RefCell::new(None) };
}

/// Hears that the processor has taken over, and why.
pub type Notice = Box<dyn Fn(String) + Send + Sync>;

struct Tables {
    reduction: Reduction,
    trees: Basis,
}

/// The card as one attempt has it.
#[derive(Clone)]
pub struct Queue {
    pub(super) stream: Arc<Stream>,
    tables: Arc<Tables>,
}

impl Queue {
    pub(super) fn reduction(&self) -> &Reduction {
        &self.tables.reduction
    }

    pub(super) fn tree_basis(&self) -> &Basis {
        &self.tables.trees
    }

    pub fn p(&self) -> &Integer {
        &self.reduction().p
    }

    /// Squares a polynomial of more than one block, and compares the result at a point.
    fn check_known_answer(&self) {
        const LEN: usize = 100;
        let (p, width, mut rng) = (self.p(), self.reduction().width(), Rng::new(0));
        let (point, mut limbs) = (rng.integer_below(p), vec![0; LEN * width]);
        limbs.chunks_exact_mut(width).for_each(|limbs| rng.integer_below(p).write_digits(limbs, Order::Lsf));
        let value = |limbs: &[u64]| {
            let coefficients = limbs.chunks_exact(width).map(|limbs| Integer::from_digits(limbs, Order::Lsf));
            coefficients.rfold(Integer::ZERO, |value, c| (value * &point + c) % p)
        };
        let a = &self.upload(&[&limbs])[0];
        let square = self.multiply(&[Product::of(a, a)], 2 * LEN, None);
        if value(&self.download(&self.reduce(&[(&square, 0..2 * LEN)])[0])) != value(&limbs).square() % p {
            fail("it gave a wrong answer to its first test");
        }
    }
}

/// The result of some work, unless the card failed in it.
fn catching<R>(work: impl FnOnce() -> R) -> Result<R, Fault> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|cause| *cause.downcast().unwrap_or_else(|other| resume_unwind(other)))
}

/// Frees the card's memory after the tables that are dropped before it.
struct Lease(&'static Card);

impl Drop for Lease {
    fn drop(&mut self) {
        self.0.give_back_memory();
    }
}

pub struct CardField {
    tables: Arc<Tables>,
    lease: Lease,
    least: Least,
    notice: Notice,
    is_given_up: AtomicBool,
}

impl CardField {
    /// For an odd prime. The card has then given a known answer.
    pub fn new(card: &'static Card, p: &Integer, least: Least, notice: Notice) -> Result<Self, String> {
        let tables = catching(|| {
            let stream = Stream::open(card, None);
            let tables = Arc::new(Tables { reduction: Reduction::new(&stream, p)?, trees: tree_basis(&stream) });
            Queue { stream: Stream::open(card, Some(&Stop::default())), tables: tables.clone() }.check_known_answer();
            Some(tables)
        });
        match tables {
            Ok(Some(tables)) => Ok(Self { tables, lease: Lease(card), least, notice, is_given_up: false.into() }),
            Ok(None) => Err("the field is too large for the GPU's transforms".into()),
            Err(Fault::OutOfMemory) => Err(format!("the {} has too little free memory for this field", card.name())),
            Err(Fault::Broken(reason)) => Err(format!("the {} failed: {reason}", card.name())),
        }
    }

    pub fn card(&self) -> &'static Card {
        self.lease.0
    }

    /// Whether the card has failed, so that the processor does all the work.
    pub fn is_given_up(&self) -> bool {
        self.is_given_up.load(Ordering::Relaxed)
    }

    pub fn least(&self) -> Least {
        self.least
    }

    /// About the memory that a modular polynomial needs: one floor and its trees, or products of the level's length.
    pub fn bytes_for_level(&self, l: usize) -> usize {
        (4 * l * l).max(self.bytes_of(32 * l))
    }

    /// The most that the work at a prime needs, which is for the search of an eigenvalue in the whole ring.
    pub fn bytes_for_prime(&self, l: usize) -> usize {
        self.bytes_for_level(l).max(self.bytes_of(l / 2) * (9 * l.isqrt() + 40))
    }

    fn bytes_of(&self, coefficients: usize) -> usize {
        4 * self.tables.reduction.basis.primes.len() * coefficients
    }

    /// The queue of this thread's attempt, if there is one.
    pub fn queue(&self) -> Option<Queue> {
        CURRENT.with_borrow(|queue| queue.clone().filter(|queue| Arc::ptr_eq(&queue.tables, &self.tables)))
    }

    /// The same, if the card is the quicker for products of polynomials of these lengths.
    pub fn queue_for(&self, short: usize, long: usize) -> Option<Queue> {
        (short >= self.least.len && short + long <= MAX_LEN).then(|| self.queue()).flatten()
    }

    /// Does some work with the card at this thread's service. If the card fails, or the work fails a check of its own, it
    /// is done again on the processor. Nothing that it makes on the card may outlive it.
    pub fn attempt<R>(&self, stop: &Stop, mut work: impl FnMut() -> Result<R>) -> Result<R> {
        let card = self.card();
        for tries in (1..=TRIES).take_while(|_| !self.is_given_up()) {
            let queue = Queue { stream: Stream::open(card, Some(stop)), tables: self.tables.clone() };
            let (outer, outcome) = (CURRENT.replace(Some(queue)), catching(&mut work));
            CURRENT.set(outer);
            let reason = match outcome {
                Ok(Err(Error::Internal(reason))) | Err(Fault::Broken(reason)) => reason,
                Ok(result) => return result,
                Err(Fault::OutOfMemory) => {
                    stop.check()?;
                    if tries < TRIES && lock(&card.budget).is_busy() {
                        continue;
                    }
                    (self.notice)(format!(
                        "the {} has too little memory for one task, so the processor does it",
                        card.name()
                    ));
                    break;
                }
            };
            if !self.is_given_up.swap(true, Ordering::Relaxed) {
                (self.notice)(format!("the {} failed, so the processor takes over: {reason}", card.name()));
            }
        }
        work()
    }
}
