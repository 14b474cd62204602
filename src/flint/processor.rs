//! What FLINT's build needs of the processor.

use crate::error::{Error, Result};

/// Refuses a processor on which FLINT would meet an unknown instruction.
pub fn check_processor() -> Result<()> {
    // `build/config.site` gives these to the compiler for the sake of FLINT's fast transforms.
    #[cfg(all(target_arch = "x86_64", flint_has_fast_transforms))]
    let is_able = is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt");
    #[cfg(not(all(target_arch = "x86_64", flint_has_fast_transforms)))]
    let is_able = true;
    if is_able {
        return Ok(());
    }
    Err(Error::System(
        "this build needs a processor with AVX2, FMA and BMI2, and this one lacks them; a build from source on this \
         machine will run, more slowly"
            .into(),
    ))
}
