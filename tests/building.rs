//! The settings with which the C libraries are built.

use std::fs;
use std::process::Command;

#[test]
fn the_environment_does_not_replace_our_site_file_or_flags() {
    let (root, scratch) = (env!("CARGO_MANIFEST_DIR"), tempfile::tempdir().unwrap());
    let manifest =
        "[package]\nname = 'probe'\nedition = '2024'\n[[bin]]\nname = 'probe'\npath = 'main.rs'\n[workspace]";
    let program = r#"fn main() { print!("{}|{}", env!("CONFIG_SITE"), env!("CFLAGS")) }"#;
    fs::write(scratch.path().join("Cargo.toml"), manifest).unwrap();
    fs::write(scratch.path().join("main.rs"), program).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .current_dir(root)
        .args(["run", "--quiet", "--offline", "--manifest-path"])
        .arg(scratch.path().join("Cargo.toml"));
    cargo.env("CARGO_TARGET_DIR", scratch.path().join("target"));
    // What openSUSE's profile exports.
    cargo.env("CONFIG_SITE", "/usr/share/site/x86_64-pc-linux-gnu").env("CFLAGS", "-march=native");
    let output = cargo.output().unwrap();
    let seen = String::from_utf8_lossy(&output.stdout);
    assert!(seen.starts_with(&format!("{root}/build/config.site|-O2")) && !seen.contains("native"), "{output:?}");
}
