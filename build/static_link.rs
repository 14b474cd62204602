//! Links the command statically on GNU/Linux, where the C library allows it.
//!
//! Loading shared libraries and relocating FLINT's method tables take as long as a whole 64-bit count. Cargo
//! can ask for a static C library only for a whole build, so the three shared libraries that rustc names are
//! shadowed by linker scripts, for the command alone. `start.ld` then orders its code.
//! `SEACOUNT_DYNAMIC=1` turns both off.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Where the C compiler finds an archive, if it does.
fn locate(archive: &str) -> Option<String> {
    let output = Command::new("cc").arg(format!("-print-file-name={archive}")).output().ok()?;
    let path = String::from_utf8(output.stdout).ok()?.trim().to_owned();
    Path::new(&path).is_absolute().then(|| format!("\"{path}\""))
}

/// Whether the linker takes the script that orders the code, which gold and mold do not.
fn takes_script(script: &Path, directory: &Path) -> Option<bool> {
    let source = directory.join("probe.rs");
    std::fs::write(&source, "fn main() {}").ok()?;
    let mut rustc = Command::new(env::var_os("RUSTC")?);
    rustc.args(env::var("CARGO_ENCODED_RUSTFLAGS").ok()?.split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.arg(format!("-Clink-arg=-T{}", script.display())).arg(source).arg("--out-dir").arg(directory);
    Some(rustc.output().ok()?.status.success())
}

pub fn configure(out_directory: &Path) {
    println!("cargo::rerun-if-env-changed=SEACOUNT_DYNAMIC");
    let is_plain_native_build = env::var("TARGET")
        .is_ok_and(|target| target.ends_with("-linux-gnu") && env::var("HOST") == Ok(target))
        && env::var("CARGO_ENCODED_RUSTFLAGS")
            .is_ok_and(|flags| !flags.contains("sanitizer") && !flags.contains("crt-static"))
        && env::var_os("SEACOUNT_DYNAMIC").is_none();
    let archives: Option<Vec<String>> =
        ["libm.a", "libc.a", "libgcc_eh.a", "libgcc.a"].into_iter().map(locate).collect();
    let Some(archives) = archives.filter(|_| is_plain_native_build) else { return };
    let directory: PathBuf = out_directory.join("static");
    std::fs::create_dir_all(&directory).expect("OUT_DIR is writable");
    for library in ["libgcc_s.so", "libm.so", "libc.so"] {
        std::fs::write(directory.join(library), format!("GROUP({})\n", archives.join(" ")))
            .expect("OUT_DIR is writable");
    }
    for argument in [&format!("-L{}", directory.display()), "-static", "-no-pie"] {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
    let script = std::path::absolute("build/start.ld").expect("cargo runs this in the package's directory");
    if takes_script(&script, out_directory) == Some(true) {
        println!("cargo::rustc-link-arg-bins=-T{}", script.display());
    }
}
