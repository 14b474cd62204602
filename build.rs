//! Makes the tables of small modular polynomials, and notes what FLINT was built for.

// Included so that the formatter and the linter see it; it runs as a program of its own.
#[path = "build/tables.rs"]
#[expect(dead_code)]
mod tables;

use std::env;
use std::path::PathBuf;
use std::process::Command;

fn run(command: &mut Command) {
    assert!(command.status().is_ok_and(|status| status.success()), "failed: {command:?}");
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=build");
    let variable = |name: &str| env::var_os(name).expect("cargo sets this variable");
    let settings = PathBuf::from(variable("DEP_FLINT_INCLUDE_DIR")).join("flint/flint-config.h");
    let settings = std::fs::read_to_string(settings).expect("FLINT is built first");
    println!("cargo::rustc-check-cfg=cfg(flint_has_fast_transforms)");
    if settings.contains("#define FLINT_HAVE_FFT_SMALL") {
        println!("cargo::rustc-cfg=flint_has_fast_transforms");
    }

    let directory = PathBuf::from(variable("OUT_DIR"));
    // Cargo does not optimise build scripts, and unoptimised the tables would take many minutes.
    let generator = directory.join("make-tables").with_extension(env::consts::EXE_EXTENSION);
    run(Command::new(variable("RUSTC")).args(["--edition=2024", "-O", "build/tables.rs", "-o"]).arg(&generator));
    run(Command::new(generator).arg(&directory).arg(variable("CARGO_CFG_TARGET_ENDIAN")));
}
