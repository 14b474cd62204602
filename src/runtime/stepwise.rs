//! Long computations that their caller drives, so that it can watch them, set them aside and take them up again.

use rug::Integer;

use super::{Stop, Stopped};

/// An input of a computation.
#[derive(Debug, PartialEq)]
pub enum Operand {
    Number(Integer),
    /// The numbers of its coefficients, constant first.
    Polynomial(Vec<Integer>),
}

pub trait Stepwise {
    fn steps_left(&self) -> u32;
    /// Takes at least one step.
    fn step(&mut self);

    /// All that the computation starts from. A saved state is bound to these, in this order.
    fn operands(&self) -> Vec<Operand>;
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
