//! Long computations that their caller drives, so that it can watch them, set them aside and take them up again.

use rug::Integer;

use super::{Stop, Stopped};

pub trait Stepwise {
    fn steps_left(&self) -> u32;
    /// Takes at least one step.
    fn step(&mut self);

    /// A text that determines the whole computation. Saved states are known by it, so it must never change.
    fn subject(&self) -> String;
    fn state(&self) -> Vec<Integer>;
    /// Goes on from a state of the same computation, unless that is behind this one or cannot be one.
    fn resume(&mut self, steps_left: u32, state: &[Integer]);

    fn run(&mut self, stop: &Stop) -> Result<(), Stopped> {
        while self.steps_left() > 0 {
            stop.check()?;
            self.step();
        }
        Ok(())
    }
}
