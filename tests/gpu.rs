//! The choice of the GPU where there is none. `scripts/gpu-check` has the tests that need one.

mod common;

use common::{Run, command};

/// The command, with any card hidden from it.
fn without_card(arguments: &str, setting: &str) -> Run {
    command(arguments).env("CUDA_VISIBLE_DEVICES", "").env("SEACOUNT_GPU", setting).output().unwrap().into()
}

#[test]
fn on_fails_with_the_reason_before_any_work() {
    for arguments in ["count -p 127 -a 0 -b 1", "count --curve P-256", "modpoly 5 -p 101 --at 3"] {
        for run in [without_card(&format!("{arguments} --gpu on"), "off"), without_card(arguments, "ON")] {
            let is_explained = ["without its feature", "NVIDIA driver"].iter().any(|reason| run.err.contains(reason));
            assert!(run.status == Some(3) && run.out.is_empty() && is_explained, "{arguments}: {run:?}");
        }
    }
}

#[test]
fn the_option_outranks_the_environment_and_other_words_are_refused() {
    for (option, setting) in [("--gpu off", "on"), ("--gpu Auto", "on"), ("", "off"), ("", "")] {
        assert_eq!(without_card(&format!("count -p 127 -a 0 -b 1 {option}"), setting).out, "108");
    }
    for (option, setting, cause) in [("--gpu yes", "", "auto, on, off"), ("", "1", "SEACOUNT_GPU")] {
        let run = without_card(&format!("count -p 127 -a 0 -b 1 {option}"), setting);
        assert!(run.status == Some(2) && run.err.contains(cause), "{run:?}");
    }
}

/// The published trace of the 1500-digit record is 2 mod 3.
#[test]
fn auto_leaves_a_large_field_to_the_processor_and_says_so_if_asked() {
    let arguments = concat!("trace-mod 3 ", env!("CARGO_MANIFEST_DIR"), "/records/enge-gaudry-morain-1500/curve.txt");
    let [quiet, verbose] = ["", "-v"].map(|option| without_card(&format!("{arguments} {option}"), "auto"));
    assert!(quiet.out == "2" && !quiet.err.contains("GPU"), "{quiet:?}");
    assert!(verbose.out == "2" && verbose.err.contains("GPU: not used"), "{verbose:?}");
}
