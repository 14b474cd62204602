//! The order in which primes are taken, and the moment to stop and search.
//!
//! Every prime costs some time for each bit of t that it gives, and the final search halves in cost with every
//! few bits. The planner takes primes by cost per bit for as long as the next one saves more than it costs.
//! It holds no threads or clocks, so the same code serves one core, a pool, shards and simulations.

use rug::Integer;

use super::cost::Costs;
use super::match_sort::Layout;
use super::{Congruence, Task};
use crate::field::Field;
use crate::integer::small::primes_from;

/// The bits that an Atkin prime gives on average, when it is small enough to be used.
const ATKIN_BITS: f64 = 0.8;
/// With less than this many of the longest tasks left for each thread beyond two, the longest go first. That wastes
/// them when the others turn out lucky, which costs two threads more than it saves.
const ENDGAME_TASKS: f64 = 6.0;
/// Halving points stops at this power of 2. Its cost grows with the power that it finds.
const MAX_EXPONENT_OF_TWO: u32 = 7;

/// A task with its expected cost and gain.
#[derive(Clone, Copy)]
pub struct Entry {
    pub task: Task,
    pub cost: f64,
    pub bits: f64,
}

/// The primes of one field by cost per bit. It does not depend on the curve.
#[derive(Clone)]
pub struct Plan {
    pub costs: Costs,
    /// What a bit costs at the last prime expected.
    price: f64,
    /// 2√q, rounded down.
    hasse_bound: Integer,
    entries: Vec<Entry>,
    /// The least prime above those in `entries`, and the bounds on all primes and on all moduli.
    horizon: u32,
    max_level: u32,
    max_modulus: u32,
}

impl Plan {
    /// Whether the primes below p are likely to be enough. Half of them are Elkies primes, and give 0.72p bits. Half of
    /// the bits of q are needed, less those of the final search.
    pub fn suits(field: &Field) -> bool {
        field.degree() == 1 || field.has_kernel() && field.p().to_f64() + 40.0 > 0.75 * f64::from(field.bits())
    }

    pub fn new(field: &Field) -> Self {
        let (costs, hasse_bound) = (Costs::new(field), Integer::from(field.order() << 2).sqrt());
        let max_modulus = Integer::from(field.order() >> 3).to_u32().unwrap_or(u32::MAX);
        let max_level = max_modulus.min(field.p().to_u32().unwrap_or(u32::MAX) - 2);
        let mut plan = Self { costs, price: 0.0, hasse_bound, entries: Vec::new(), horizon: 2, max_level, max_modulus };
        plan.extend(field.bits() * 4 / 5);
        // The price without powers bounds that with them.
        plan.price = plan.clearing_price(field, &[]);
        let powers: Vec<_> = plan.entries.iter().map(|entry| plan.rates_of_powers(entry.task.prime)).collect();
        plan.price = plan.clearing_price(field, &powers);
        plan.entries = plan.entries.iter().zip(&powers).map(|(&entry, rates)| plan.raised(entry, rates)).collect();
        plan
    }

    /// The least cost per bit at which the primes leave just a search, given the rates of each entry's powers.
    fn clearing_price(&self, field: &Field, powers: &[Vec<f64>]) -> f64 {
        struct Offer {
            rate: f64,
            bits: f64,
        }
        let mut offers = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let (l, mut rate) = (entry.task.prime, entry.cost / entry.bits);
            offers.push(Offer { rate, bits: entry.bits });
            for &own_rate in powers.get(index).into_iter().flatten() {
                rate = rate.max(own_rate);
                offers.push(Offer { rate, bits: f64::from(l).log2() / 2.0 });
            }
        }
        offers.sort_by(|a, b| a.rate.total_cmp(&b.rate));
        let mut left = self.total_bits();
        for &Offer { rate, bits } in &offers {
            left -= bits;
            if left <= self.searchable_bits(rate) * self.costs.atkin_ratio() {
                return rate;
            }
        }
        // Where a small p cuts the primes short, the last of them sets the price.
        offers.last().filter(|_| field.degree() > 1).map_or(0.0, |last| last.rate)
    }

    /// log₂ of the width of the Hasse interval.
    pub fn total_bits(&self) -> f64 {
        self.costs.bits() / 2.0 + 2.0
    }

    /// log₂ of the candidates in a final search whose last bit costs `rate`.
    fn searchable_bits(&self, rate: f64) -> f64 {
        2.0 * (self.search_cost_at(rate) / self.costs.point_addition()).max(1.0).log2()
    }

    fn search_cost_at(&self, rate: f64) -> f64 {
        rate * 2.0 * self.costs.atkin_ratio() / std::f64::consts::LN_2
    }

    /// What the final search is expected to cost.
    pub fn search_cost(&self) -> f64 {
        self.search_cost_at(self.price)
    }

    /// The bits of t that the primes must give.
    pub fn needed_bits(&self) -> f64 {
        (self.total_bits() - self.searchable_bits(self.price)).max(0.0)
    }

    /// A prime without its powers.
    fn entry(&self, l: u32) -> Entry {
        let (costs, task) = (self.costs, Task::thorough(l));
        if l == 2 {
            return Entry {
                task: Task { exponent: MAX_EXPONENT_OF_TWO, ..task },
                cost: costs.power_of_x(3),
                bits: 3.0,
            };
        }
        let cost = costs.splitting(l) + (costs.isogeny(l) + costs.eigenvalue(l, 1)) / 2.0;
        Entry { task, cost, bits: (f64::from(l).log2() + ATKIN_BITS) / 2.0 }
    }

    /// The cost per bit of each further power of an odd Elkies prime, as long as it is below the price.
    fn rates_of_powers(&self, l: u32) -> Vec<f64> {
        let fits = |k| l.checked_pow(k).is_some_and(|m| m <= self.max_modulus) && self.costs.can_raise(l, k);
        let (mut rates, mut below) = (Vec::new(), 0.0);
        for k in (2..).take_while(|&k| l > 2 && self.price > 0.0 && fits(k)) {
            let cost = self.costs.raising(l, k);
            let rate = (cost - below) / f64::from(l).log2();
            if rate >= self.price {
                break;
            }
            rates.push(rate);
            below = cost;
        }
        rates
    }

    /// An entry with the effort that the price allows, given the rates of its powers.
    fn raised(&self, mut entry: Entry, rates: &[f64]) -> Entry {
        let bits = f64::from(entry.task.prime).log2() / 2.0;
        entry.task.price = self.price;
        for rate in rates.iter().take_while(|&&rate| rate < self.price) {
            entry.task.exponent += 1;
            entry.cost += rate * bits;
            entry.bits += bits;
        }
        entry
    }

    /// Adds the primes below `end`, cheapest first. Their powers are cheaper than the last prime, and do not change the
    /// order.
    fn extend(&mut self, end: u32) {
        let primes = primes_from(self.horizon.into()).map(|l| l as u32).take_while(|&l| l < end.min(self.max_level));
        let mut entries: Vec<Entry> = primes.map(|l| self.entry(l)).collect();
        entries.sort_by(|a, b| (a.cost / a.bits).total_cmp(&(b.cost / b.bits)));
        for entry in entries {
            self.entries.push(self.raised(entry, &self.rates_of_powers(entry.task.prime)));
        }
        self.horizon = self.horizon.max(end);
    }

    /// The entry at a place in the order, unless the field is too small to have so many.
    pub fn get(&mut self, index: usize) -> Option<Entry> {
        while index >= self.entries.len() && self.horizon < self.max_level {
            self.extend(self.horizon + self.horizon / 4 + 8);
        }
        self.entries.get(index).copied()
    }
}

/// How far a count has come. The costs are the model's.
#[derive(Clone, Copy)]
pub struct Standing {
    pub known_bits: f64,
    pub needed_bits: f64,
    pub cost_spent: f64,
    pub cost_left: f64,
}

/// The state of one count.
pub struct Planner {
    plan: Plan,
    known: Vec<Congruence>,
    running: Vec<Entry>,
    /// The primes that are known, running, or left to others.
    taken: std::collections::HashSet<u32>,
    /// Every place in the plan before this one is taken.
    cursor: usize,
}

impl Planner {
    pub fn new(plan: Plan) -> Self {
        Self { plan, known: Vec::new(), running: Vec::new(), taken: Default::default(), cursor: 0 }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn known(&self) -> &[Congruence] {
        &self.known
    }

    pub fn record(&mut self, congruence: Congruence) {
        self.running.retain(|entry| entry.task.prime != congruence.prime);
        self.known.retain(|known| known.prime != congruence.prime);
        self.taken.insert(congruence.prime);
        self.known.push(congruence);
    }

    /// What would be known without one prime.
    pub fn without(&self, prime: u32) -> Self {
        let known = self.known.iter().filter(|known| known.prime != prime).cloned().collect();
        Self { known, ..Self::new(self.plan.clone()) }
    }

    /// The bits of t known, counting the Atkin primes that a search of the planned size can use.
    pub fn known_bits(&self) -> f64 {
        let (mut bits, mut budget) = (0.0, self.plan.total_bits() - self.plan.needed_bits());
        for congruence in Layout::by_merit(&self.known) {
            let spent = (congruence.values.len() as f64).log2();
            if spent <= budget {
                (bits, budget) = (bits + f64::from(congruence.modulus).log2() - spent, budget - spent);
            }
        }
        bits
    }

    /// The bits that are missing, if no prime is left to give them.
    pub fn shortfall(&self) -> f64 {
        let is_taken = |entry: &Entry| self.taken.contains(&entry.task.prime);
        let is_exhausted = self.plan.horizon >= self.plan.max_level && self.plan.entries.iter().all(is_taken);
        if is_exhausted { self.plan.needed_bits() - self.known_bits() } else { 0.0 }
    }

    /// The best final search on what is known, if one is within reach.
    pub fn layout(&self) -> Option<Layout> {
        Layout::new(&self.plan.hasse_bound, &self.known)
    }

    /// The entries not yet taken, cheapest first, until they are expected to give `bits`; at least one.
    fn upcoming(&mut self, mut bits: f64) -> Vec<Entry> {
        let (mut entries, mut index) = (Vec::new(), self.cursor);
        while let Some(entry) = self.plan.get(index).filter(|_| bits > 0.0 || entries.is_empty()) {
            index += 1;
            if !self.taken.contains(&entry.task.prime) {
                entries.push(entry);
                bits -= entry.bits;
            } else if entries.is_empty() {
                self.cursor = index;
            }
        }
        entries
    }

    /// The entries that the count is expected still to need, running ones included.
    pub fn remaining(&mut self) -> Vec<Entry> {
        let missing =
            self.plan.needed_bits() - self.known_bits() - self.running.iter().map(|entry| entry.bits).sum::<f64>();
        let upcoming = if missing > 0.0 { self.upcoming(missing) } else { Vec::new() };
        [upcoming, self.running.clone()].concat()
    }

    /// The largest prime among those.
    pub fn largest_prime(&mut self) -> u32 {
        self.remaining().iter().map(|entry| entry.task.prime).max().unwrap_or(2)
    }

    pub fn standing(&mut self) -> Standing {
        Standing {
            known_bits: self.known_bits(),
            needed_bits: self.plan.needed_bits(),
            cost_spent: self.known.iter().map(|congruence| self.plan.costs.of(congruence)).sum(),
            cost_left: self.remaining().iter().map(|entry| entry.cost).sum::<f64>() + self.plan.search_cost(),
        }
    }

    /// Whether to search now. One more prime is an Elkies prime half of the time, and then divides the cost of
    /// the search by a root of ℓ.
    pub fn has_enough(&mut self) -> bool {
        if self.plan.needed_bits() - self.known_bits() > 24.0 {
            return false;
        }
        let Some(layout) = self.layout() else { return false };
        let cheapest =
            self.upcoming(0.0).into_iter().chain(self.running.iter().copied()).min_by(|a, b| a.cost.total_cmp(&b.cost));
        cheapest.is_none_or(|entry| {
            let left = |bits: f64| (-bits / (2.0 * self.plan.costs.atkin_ratio())).exp2();
            let saved = 1.0 - (left(2.0 * entry.bits - ATKIN_BITS) + left(ATKIN_BITS)) / 2.0;
            saved * layout.additions() * self.plan.costs.point_addition() <= entry.cost
        })
    }

    fn begin(&mut self, entry: Entry) -> Task {
        self.taken.insert(entry.task.prime);
        self.running.push(entry);
        entry.task
    }

    /// The next task of a process that owns some places in the plan, while others work at the rest. Its share
    /// ends where the primes before it should be enough, with one standard deviation of luck to spare.
    pub fn next_in_share(&mut self, owns: impl Fn(usize) -> bool) -> Option<Task> {
        let (mut expected, mut variance) = (self.known_bits(), 0.0);
        for place in 0.. {
            let entry = self.plan.get(place).filter(|_| expected - f64::sqrt(variance) <= self.plan.needed_bits())?;
            if !self.taken.contains(&entry.task.prime) && owns(place) {
                return Some(self.begin(entry));
            }
            if !self.known.iter().any(|known| known.prime == entry.task.prime) {
                (expected, variance) = (expected + entry.bits, variance + entry.bits.powi(2));
            }
        }
        None
    }

    /// The task for a free thread, one of `threads`. A thread is never left idle: when the running tasks should
    /// be enough, it starts the one that would be needed if they were not.
    pub fn next(&mut self, threads: usize) -> Option<Task> {
        let mut entry = self.upcoming(0.0).pop()?;
        if threads > 2 {
            let mut remaining = self.remaining();
            let total: f64 = remaining.iter().map(|entry| entry.cost).sum();
            remaining.retain(|entry| !self.taken.contains(&entry.task.prime));
            let longest = remaining.into_iter().max_by(|a, b| a.cost.total_cmp(&b.cost));
            entry =
                longest.filter(|longest| total < ENDGAME_TASKS * (threads - 2) as f64 * longest.cost).unwrap_or(entry);
        }
        Some(self.begin(entry))
    }
}
