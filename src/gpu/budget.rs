//! The card's memory, shared out among streams that ask for it piece by piece.
//!
//! A stream that finds none waits for the others. Only one at a time may hold a large part, so that two long searches
//! cannot each take half of what they need.

use std::collections::BTreeMap;

/// A stream is large if it holds more than this part of the memory.
const LARGE_PARTS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It holds a field's tables, and frees nothing.
    Tables,
    Working,
    /// It waits for memory.
    Waiting,
}

struct Account {
    role: Role,
    bytes: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    Granted,
    Wait,
    /// No other stream will free any.
    Refused,
}

pub struct Budget {
    pub limit: usize,
    /// By the number of the stream.
    accounts: BTreeMap<u64, Account>,
}

impl Budget {
    pub fn new(limit: usize) -> Self {
        Self { limit, accounts: BTreeMap::new() }
    }

    /// The number of a new stream.
    pub fn open(&mut self, role: Role) -> u64 {
        let number = (0..).find(|number| !self.accounts.contains_key(number)).expect("the numbers have no end");
        self.accounts.insert(number, Account { role, bytes: 0 });
        number
    }

    pub fn close(&mut self, number: u64) {
        self.accounts.remove(&number);
    }

    fn used(&self) -> usize {
        self.accounts.values().map(|account| account.bytes).sum()
    }

    pub fn free(&self) -> usize {
        self.limit.saturating_sub(self.used())
    }

    /// Whether any stream has a task.
    pub fn is_busy(&self) -> bool {
        self.accounts.values().any(|account| account.role != Role::Tables)
    }

    fn account(&mut self, number: u64) -> &mut Account {
        self.accounts.get_mut(&number).expect("the stream is open")
    }

    /// Tables cannot wait, since other threads wait for them. They may take what the limit leaves to the driver.
    pub fn claim(&mut self, number: u64, bytes: usize) -> Answer {
        let (own, large) = (&self.accounts[&number], self.limit / LARGE_PARTS);
        let mut others = self.accounts.iter().filter(|entry| *entry.0 != number && entry.1.role != Role::Tables);
        let is_granted = match own.role {
            Role::Tables => own.bytes + bytes <= self.limit,
            _ => {
                bytes <= self.free()
                    && (own.bytes + bytes <= large || others.clone().all(|(_, other)| other.bytes <= large))
            }
        };
        let is_hopeless = own.role == Role::Tables
            || own.role == Role::Waiting && others.all(|(_, other)| other.role == Role::Waiting);
        let answer = if is_granted {
            Answer::Granted
        } else if is_hopeless {
            Answer::Refused
        } else {
            Answer::Wait
        };
        let own = self.account(number);
        own.bytes += if is_granted { bytes } else { 0 };
        if own.role != Role::Tables {
            own.role = if answer == Answer::Wait { Role::Waiting } else { Role::Working };
        }
        answer
    }

    pub fn release(&mut self, number: u64, bytes: usize) {
        self.account(number).bytes -= bytes;
    }

    /// Takes back a claim that the driver could not meet, because another program has the memory.
    pub fn shrink(&mut self, number: u64, bytes: usize) {
        self.limit = self.limit.min(self.used() - 1);
        self.release(number, bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::Answer::{Granted, Refused, Wait};
    use super::*;

    #[test]
    fn one_stream_is_large_at_a_time_and_only_a_deadlock_refuses() {
        let mut budget = Budget::new(800);
        let [tables, first, second] = [Role::Tables, Role::Working, Role::Working].map(|role| budget.open(role));
        let claims = [(tables, 150), (first, 300), (second, 100), (second, 1), (second, 1), (first, 300), (first, 300)];
        assert_eq!(
            claims.map(|(stream, bytes)| budget.claim(stream, bytes)),
            [Granted, Granted, Granted, Wait, Wait, Wait, Refused]
        );
        // The stream that was refused is about to free all that it has.
        assert_eq!(budget.claim(second, 1), Wait);
        budget.close(first);
        assert_eq!(
            [budget.claim(second, 550), budget.claim(tables, 50), budget.claim(tables, 700)],
            [Granted, Granted, Refused]
        );
        budget.shrink(second, 550);
        assert_eq!((budget.limit, budget.free()), (800, 500));
    }
}
