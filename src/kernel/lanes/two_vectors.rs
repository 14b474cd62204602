//! The operations of [`Ifma`] on two vectors at once. Code that is written on them takes each step for both in turn.

use super::{IFMA_WIDTH, Ifma};

/// The lanes of a twin word.
pub const TWIN_WIDTH: usize = 2 * IFMA_WIDTH;

pub type TwinWord<I> = [<I as Ifma>::Word; 2];

#[derive(Clone, Copy)]
pub struct Twin<I>(pub I);

macro_rules! on_both {
    ($($name:ident($($argument:ident),*);)*) => {
        $(#[inline(always)]
        pub fn $name(self, $($argument: TwinWord<I>),*) -> TwinWord<I> {
            [self.0.$name($($argument[0]),*), self.0.$name($($argument[1]),*)]
        })*
    };
}

impl<I: Ifma> Twin<I> {
    #[inline(always)]
    pub fn splat(self, value: i64) -> TwinWord<I> {
        [self.0.splat(value); 2]
    }

    #[inline(always)]
    pub fn load(self, lanes: &[i64; TWIN_WIDTH]) -> TwinWord<I> {
        let halves = lanes.as_chunks().0;
        [self.0.load(&halves[0]), self.0.load(&halves[1])]
    }

    #[inline(always)]
    pub fn lanes(self, a: TwinWord<I>) -> [i64; TWIN_WIDTH] {
        bytemuck::cast([self.0.lanes(a[0]), self.0.lanes(a[1])])
    }

    on_both! {
        add(a, b);
        sub(a, b);
        and(a, b);
        carry(a);
        add_low(sum, a, b);
        add_high(sum, a, b);
    }
}
