//! The sizes from which the card is expected to be the quicker. The benchmark `gpu_steps` can correct them.

/// The least work that goes to the card. Below it, the launches take longer than the processor's share of the work.
#[derive(Clone, Copy, Debug)]
pub struct Least {
    /// The length of a polynomial.
    pub len: usize,
    /// The level of a modular polynomial.
    pub level: usize,
}

impl Least {
    /// Euclid's steps go to the card up to this degree, at which they still take no longer than their launches.
    pub const MAX_EUCLID_DEGREE: usize = 256;

    /// Over a prime field of this size. The processor's time for a coefficient is quadratic in it.
    pub fn of(bits: u32) -> Self {
        Self { len: ((3e9 / f64::from(bits).powi(2)) as usize).max(16), level: 700 }
    }
}
