//! Values of modular functions at the roots of quadratic forms, as complex balls.

use std::mem::MaybeUninit;

use flint3_sys as sys;

/// (−b + √D)/2a.
#[derive(Clone, Copy, Debug)]
pub struct Tau {
    pub discriminant: i64,
    pub a: i64,
    pub b: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModularFunction {
    J,
    /// (f₁²⁴ + 16)/f₁⁸.
    Gamma2,
    /// e^(πi/24)·f₁(τ + 1).
    F,
    /// η(τ/2)/η(τ).
    F1,
}

/// (sign·function(τ)^power/√2^halvings)^outer_power.
#[derive(Clone, Copy, Debug)]
pub struct ModularValue {
    pub function: ModularFunction,
    pub tau: Tau,
    pub power: u32,
    pub halvings: u32,
    pub sign: i32,
    pub outer_power: i32,
}

/// A complex ball.
pub(super) struct Ball(pub(super) sys::acb_struct);

impl Ball {
    pub(super) fn zero() -> Self {
        let mut raw = MaybeUninit::uninit();
        // SAFETY: the call fills the struct.
        unsafe {
            sys::acb_init(raw.as_mut_ptr());
            Self(raw.assume_init())
        }
    }
}

impl Drop for Ball {
    fn drop(&mut self) {
        // SAFETY: the ball was initialised in `zero`, and nothing uses it again.
        unsafe { sys::acb_clear(&mut self.0) };
    }
}

impl Tau {
    fn ball(self, bits: i64) -> Ball {
        assert!(self.discriminant < 0 && self.a > 0);
        let mut ball = Ball::zero();
        let tau = &raw mut ball.0;
        // SAFETY: the ball is initialised, and FLINT allows aliased operands.
        unsafe {
            sys::arb_set_si(&raw mut (*tau).real, -self.b);
            sys::arb_sqrt_ui(&raw mut (*tau).imag, self.discriminant.unsigned_abs(), bits);
            sys::acb_div_ui(tau, tau, 2 * self.a as u64, bits);
        }
        ball
    }
}

impl ModularFunction {
    fn at(self, tau: Tau, bits: i64) -> Ball {
        let (mut value, mut scratch) = match self {
            Self::J | Self::F1 => (tau.ball(bits), tau.ball(bits)),
            Self::Gamma2 => (Self::F1.at(tau, bits), Ball::zero()),
            Self::F => (Self::F1.at(Tau { b: tau.b - 2 * tau.a, ..tau }, bits), Ball::zero()),
        };
        let (x, y) = (&raw mut value.0, &raw mut scratch.0);
        // SAFETY: both balls are initialised, and the arithmetic allows aliased operands.
        unsafe {
            match self {
                Self::J => sys::acb_modular_j(x, y, bits),
                Self::F1 => {
                    let mut eta = Ball::zero();
                    sys::acb_modular_eta(&mut eta.0, y, bits);
                    sys::acb_mul_2exp_si(y, y, -1);
                    sys::acb_modular_eta(x, y, bits);
                    sys::acb_div(x, x, &eta.0, bits);
                }
                Self::Gamma2 => {
                    sys::acb_pow_ui(y, x, 8, bits);
                    sys::acb_pow_ui(x, y, 3, bits);
                    sys::acb_add_ui(x, x, 16, bits);
                    sys::acb_div(x, x, y, bits);
                }
                Self::F => {
                    sys::acb_unit_root(y, 48, bits);
                    sys::acb_mul(x, x, y, bits);
                }
            }
        }
        value
    }
}

impl ModularValue {
    pub(super) fn ball(self, bits: i64) -> Ball {
        let (mut value, mut scale) = (self.function.at(self.tau, bits), Ball::zero());
        let x = &raw mut value.0;
        // SAFETY: both balls are initialised, and FLINT allows aliased operands.
        unsafe {
            sys::acb_pow_ui(x, x, self.power.into(), bits);
            if self.halvings > 0 {
                sys::arb_rsqrt_ui(&mut scale.0.real, 1 << self.halvings, bits);
                sys::acb_mul_arb(x, x, &scale.0.real, bits);
            }
            sys::acb_mul_si(x, x, self.sign.into(), bits);
            sys::acb_pow_si(x, x, self.outer_power.into(), bits);
        }
        value
    }
}
