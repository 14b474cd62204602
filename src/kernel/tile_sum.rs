//! Sums of any number of products, for a tile of U results at once, so that their additions overlap.

use super::lanes::{Lanes, Modulus, SPLIT_TERMS};

/// A way of adding products that holds only so many before it must settle them.
pub trait Summation: Copy {
    type Value: Copy;
    /// A settled sum.
    type Total: Copy;
    /// A sum that takes products.
    type Partial: Copy;

    /// How many products a partial sum takes.
    fn capacity(self) -> usize;
    fn open(self, total: Self::Total) -> Self::Partial;
    fn add_product(self, partial: Self::Partial, a: Self::Value, b: Self::Value) -> Self::Partial;
    fn settle(self, partial: Self::Partial) -> Self::Total;
}

pub struct TileSum<S: Summation, const U: usize> {
    summation: S,
    partials: [S::Partial; U],
    /// How many more products they take.
    room: usize,
}

impl<S: Summation, const U: usize> TileSum<S, U> {
    #[inline(always)]
    pub fn new(summation: S, start: [S::Total; U]) -> Self {
        let mut partials = [summation.open(start[0]); U];
        for u in 1..U {
            partials[u] = summation.open(start[u]);
        }
        Self { summation, partials, room: summation.capacity() }
    }

    /// Adds a[u]·b[u] to sum u.
    #[inline(always)]
    pub fn add(&mut self, a: &[S::Value], b: &[S::Value]) {
        self.add_weighted(1, a, b);
    }

    /// Adds a·b[u] to sum u.
    #[inline(always)]
    pub fn add_multiple(&mut self, a: S::Value, b: &[S::Value]) {
        self.add_weighted(1, &[a; U], b);
    }

    /// As `add`, for products that may be as large as `weight` usual ones. The weight is within the capacity.
    #[inline(always)]
    pub fn add_weighted(&mut self, weight: usize, a: &[S::Value], b: &[S::Value]) {
        if self.room < weight {
            *self = Self::new(self.summation, self.totals());
        }
        self.room -= weight;
        let (a, b) = (&a[..U], &b[..U]);
        for u in 0..U {
            self.partials[u] = self.summation.add_product(self.partials[u], a[u], b[u]);
        }
    }

    #[inline(always)]
    pub fn totals(&self) -> [S::Total; U] {
        let mut totals = [self.summation.settle(self.partials[0]); U];
        for u in 1..U {
            totals[u] = self.summation.settle(self.partials[u]);
        }
        totals
    }
}

/// Sums modulo q. `capacity` products must stay within 2q², and then a total is at most 0.86q.
#[derive(Clone, Copy)]
pub struct Modular<L: Lanes> {
    pub l: L,
    pub q: Modulus<L::V>,
    pub capacity: usize,
}

impl<L: Lanes> Modular<L> {
    /// For products of reduced residues, which are at most q²/4.
    #[inline(always)]
    pub fn of_reduced(l: L, q: Modulus<L::V>) -> Self {
        Self { l, q, capacity: 8 }
    }
}

impl<L: Lanes> Summation for Modular<L> {
    type Value = L::V;
    type Total = L::V;
    type Partial = L::Sum;

    #[inline(always)]
    fn capacity(self) -> usize {
        self.capacity
    }

    #[inline(always)]
    fn open(self, total: L::V) -> L::Sum {
        self.l.sum_from(total)
    }

    #[inline(always)]
    fn add_product(self, partial: L::Sum, a: L::V, b: L::V) -> L::Sum {
        self.l.add_product(partial, a, b)
    }

    #[inline(always)]
    fn settle(self, partial: L::Sum) -> L::V {
        self.l.sum_mod(partial, self.q)
    }
}

/// Sums modulo p that are so small that a double holds them. A total is at most p/2 + 2.
#[derive(Clone, Copy)]
pub struct Plain<L: Lanes> {
    l: L,
    p: Modulus<L::V>,
}

impl<L: Lanes> Plain<L> {
    /// Nothing if a sum that is at most `bound` could be too large to reduce.
    #[inline(always)]
    pub fn new(l: L, p: Modulus<L::V>, bound: f64) -> Option<Self> {
        (bound < (1u64 << 52) as f64).then_some(Self { l, p })
    }
}

impl<L: Lanes> Summation for Plain<L> {
    type Value = L::V;
    type Total = L::V;
    type Partial = L::V;

    #[inline(always)]
    fn capacity(self) -> usize {
        usize::MAX
    }

    #[inline(always)]
    fn open(self, total: L::V) -> L::V {
        total
    }

    #[inline(always)]
    fn add_product(self, partial: L::V, a: L::V, b: L::V) -> L::V {
        self.l.mul_add(a, b, partial)
    }

    #[inline(always)]
    fn settle(self, partial: L::V) -> L::V {
        self.l.reduce(partial, self.p)
    }
}

/// The integer high·2^49 + low: one column of a long multiplication.
#[derive(Clone, Copy)]
pub struct Column<L: Lanes> {
    high: L::Int,
    low: L::Int,
}

impl<L: Lanes> Column<L> {
    #[inline(always)]
    pub fn zero(l: L) -> Self {
        Self { high: l.to_int(l.zero()), low: l.to_int(l.zero()) }
    }

    /// Returns the lowest digit, and leaves the carry, from which the next column starts.
    #[inline(always)]
    pub fn take_digit(&mut self, l: L) -> L::V {
        let (digit, rest) = l.carry(self.low);
        *self = Self { low: self.high + rest, ..Self::zero(l) };
        digit
    }

    /// Adds an integer of at most 2^51.
    #[inline(always)]
    pub fn add(&mut self, l: L, value: L::V) {
        self.low = self.low + l.to_int(value);
    }
}

/// Sums over the integers, of products of at most 2^97.
#[derive(Clone, Copy)]
pub struct Exact<L>(pub L);

impl<L: Lanes> Summation for Exact<L> {
    type Value = L::V;
    type Total = Column<L>;
    /// What is settled, and the products since.
    type Partial = (Column<L>, L::Sum);

    #[inline(always)]
    fn capacity(self) -> usize {
        SPLIT_TERMS
    }

    #[inline(always)]
    fn open(self, total: Column<L>) -> Self::Partial {
        (total, self.0.empty_sum())
    }

    #[inline(always)]
    fn add_product(self, (total, sum): Self::Partial, a: L::V, b: L::V) -> Self::Partial {
        (total, self.0.add_product(sum, a, b))
    }

    #[inline(always)]
    fn settle(self, (total, sum): Self::Partial) -> Column<L> {
        let (high, low) = self.0.split(sum);
        Column { high: total.high + high, low: total.low + low }
    }
}
