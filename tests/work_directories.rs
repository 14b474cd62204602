//! Saved counts and searches under kills, damage, shards and interruptions, and `verify`.

mod common;

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::time::Duration;

use common::{Run, assert_refused, command, object, objects, output, rows, run};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use seacount::Shard;
use sha3::Shake256;
use sha3::digest::ExtendableOutput;
use tempfile::{TempDir, tempdir};

/// RFC 5639.
const ORDER: &str = "1332297598440044874827085038830181364212942568457";

fn count(directory: &Path) -> String {
    format!("count --curve brainpoolP160r1 --threads 1 --workdir {}", directory.display())
}

fn files(directory: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    fs::read_dir(directory)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect()
}

fn copy_of(directory: &Path) -> TempDir {
    let copy = tempdir().unwrap();
    files(directory)
        .into_iter()
        .for_each(|(path, bytes)| fs::write(copy.path().join(path.file_name().unwrap()), bytes).unwrap());
    copy
}

fn fixture(name: &str) -> TempDir {
    copy_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name))
}

/// A count with all of its primes but no result.
fn nearly_done() -> TempDir {
    let directory = tempdir().unwrap();
    assert_eq!(output(&count(directory.path())), ORDER);
    fs::remove_file(directory.path().join("result.json")).unwrap();
    directory
}

/// The primes that a verbose run has computed.
fn computed(run: &Run) -> Vec<u32> {
    run.err.lines().filter_map(|line| line.strip_prefix("l = ")?.split(':').next()?.parse().ok()).collect()
}

/// The prime of each exponentiation that a run has resumed, ascending.
fn resumed(run: &Run) -> Vec<u32> {
    let prime = |line: &str| line.split_once("resuming an exponentiation at l = ")?.1.split(' ').next()?.parse().ok();
    let mut primes: Vec<u32> = run.err.lines().filter_map(prime).collect();
    primes.sort_unstable();
    primes
}

fn published(curve: &str) -> &'static str {
    rows(include_str!("data/published.tsv")).find(|row| row[0] == curve).unwrap()[1]
}

/// Goes on with the count in a directory.
fn resume(directory: &Path, options: &str) -> Run {
    run(&format!("count --threads 1 --workdir {} {options}", directory.display()))
}

/// The files of a directory whose names start so.
fn named(directory: &Path, start: &str) -> Vec<PathBuf> {
    files(directory).into_keys().filter(|path| path.file_name().unwrap().to_string_lossy().starts_with(start)).collect()
}

/// Changes a file's content and seals it again, as a faulty machine would have written it.
fn rewrite(path: &Path, change: impl FnOnce(&mut serde_json::Value)) {
    let mut body = serde_json::from_str(fs::read_to_string(path).unwrap().lines().next().unwrap()).unwrap();
    change(&mut body);
    let mut seal = [0; 16];
    Shake256::digest_xof(body.to_string(), &mut seal);
    fs::write(path, format!("{body}\n{:032x}\n", u128::from_be_bytes(seal))).unwrap();
}

fn spawn(arguments: &str) -> Child {
    command(arguments).env("SEACOUNT_SAVE_SECONDS", "0").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn a_count_survives_being_killed_at_any_moment() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..10 {
        let directory = tempdir().unwrap();
        for _ in 0..10 {
            let mut child = spawn(&count(directory.path()));
            std::thread::sleep(Duration::from_micros(rng.next_u64() % 40_000));
            child.kill().unwrap();
            child.wait().unwrap();
        }
        let saved = files(directory.path());
        let run = run(&format!("{} -v", count(directory.path())));
        assert!(run.out == ORDER && !run.err.contains("damaged"), "{run:?}");
        assert!(
            computed(&run).iter().all(|l| !saved.contains_key(&directory.path().join(format!("prime-{l:06}.json"))))
        );
    }
}

#[test]
fn a_damaged_file_is_named_and_nothing_else_is_lost() {
    let (original, mut rng) = (nearly_done(), ChaCha8Rng::seed_from_u64(2));
    for trial in 0..120 {
        let directory = copy_of(original.path());
        let saved = files(directory.path());
        let (path, bytes) = saved.iter().nth(trial % saved.len()).unwrap();
        // The first bytes hold the version, and a higher one there is a later format, not damage.
        let (mut damaged, at) = (bytes.clone(), 12 + rng.next_u64() as usize % (bytes.len() - 14));
        match trial % 3 {
            0 => damaged.truncate(at),
            1 => damaged[at] ^= 1 << (rng.next_u32() % 8),
            _ => damaged.fill(0),
        }
        fs::write(path, damaged).unwrap();
        let run = run(&format!("{} -v", count(directory.path())));
        assert!(run.out == ORDER && run.err.contains(&format!("{} is damaged", path.display())), "{run:?}");
        assert!(computed(&run).iter().all(|l| path.ends_with(format!("prime-{l:06}.json"))
            || !saved.contains_key(&directory.path().join(format!("prime-{l:06}.json")))));
    }
}

#[test]
fn faulty_residues_with_sound_checksums_are_found_and_redone() {
    let original = nearly_done();
    let is_elkies = |(_, bytes): &(PathBuf, Vec<u8>)| String::from_utf8_lossy(bytes).contains("elkies");
    let names: Vec<_> = files(original.path())
        .into_iter()
        .filter(is_elkies)
        .map(|(path, _)| path.file_name().unwrap().to_owned())
        .collect();
    for faulty in names.chunks(1).chain([&names[..2]]) {
        let directory = copy_of(original.path());
        for name in faulty {
            rewrite(&directory.path().join(name), |body| {
                let content = &mut body["content"];
                content["values"][0] =
                    ((content["values"][0].as_u64().unwrap() + 1) % content["modulus"].as_u64().unwrap()).into();
            });
        }
        let run = run(&format!("{} -v", count(directory.path())));
        assert!(run.out == ORDER && run.err.matches("was faulty").count() == faulty.len(), "{run:?}");
        // One fault costs only its own prime. With two, the primes are redone from the cheapest until one is left.
        let redone =
            computed(&run).iter().filter(|l| original.path().join(format!("prime-{l:06}.json")).exists()).count();
        assert!(redone == 1 || faulty.len() == 2 && redone < names.len(), "{run:?}");
    }
}

#[test]
fn a_foreign_or_later_directory_is_refused_and_left_alone() {
    let directory = nearly_done();
    let (path, other) = (directory.path(), format!("count --curve P-192 --workdir {}", directory.path().display()));
    let refused_untouched = |arguments: &str, cause: &str| {
        let before = files(path);
        assert_refused(arguments, cause);
        assert!(files(path) == before);
    };
    refused_untouched(&other, "another curve");
    refused_untouched(&format!("search --bits 64 --seed 1 --workdir {}", path.display()), "not a search");
    rewrite(&path.join("job.json"), |body| body["format"] = 3.into());
    refused_untouched(&count(path), "later format");
    fs::write(path.join("job.json"), r#"{"mine": 1}"#).unwrap();
    refused_untouched(&count(path), "not seacount's");
    fs::remove_file(path.join("job.json")).unwrap();
    refused_untouched(&other, "another curve");
}

#[cfg(unix)]
#[test]
fn a_full_disk_stops_the_count_and_loses_nothing() {
    let directory = fixture("format-1/count");
    let script =
        format!("trap '' XFSZ; ulimit -f 0; exec {} {}", env!("CARGO_BIN_EXE_seacount"), count(directory.path()));
    let is_prime_file = |(path, _): &(PathBuf, _)| path.to_string_lossy().contains("prime-");
    let before: Vec<_> = files(directory.path()).into_iter().filter(is_prime_file).collect();
    let run: Run = std::process::Command::new("sh").args(["-c", &script]).output().unwrap().into();
    assert!(run.status == Some(3) && run.err.contains("cannot save") && run.err.contains("resumes"), "{run:?}");
    assert!(files(directory.path()).into_iter().filter(is_prime_file).eq(before));
    assert_eq!(output(&count(directory.path())), ORDER);
}

#[cfg(unix)]
#[test]
fn an_interruption_saves_the_exponentiation_in_hand() {
    let directory = tempdir().unwrap();
    let arguments = format!("count --curve P-384 --threads 1 --workdir {}", directory.path().display());
    let has_power = || {
        fs::read_dir(directory.path())
            .unwrap()
            .flatten()
            .any(|entry| entry.file_name().to_string_lossy().starts_with("power-"))
    };
    // The signal may fall between two primes, when no exponentiation is in hand.
    while !has_power() {
        let child = spawn(&arguments);
        while !has_power() {
            std::thread::yield_now();
        }
        std::process::Command::new("kill").args(["-TERM", &child.id().to_string()]).status().unwrap();
        let run: Run = child.wait_with_output().unwrap().into();
        assert!(run.status == Some(3) && run.err.contains("the same command resumes it"), "{run:?}");
    }
    let run = run(&arguments);
    assert!(run.out == published("P-384") && run.err.contains("resuming an exponentiation") && !has_power(), "{run:?}");
}

#[test]
fn shards_tolerate_dead_late_and_duplicated_peers() {
    let directory = tempdir().unwrap();
    let shard = |index: u32| format!("{} --shard {index}/4", count(directory.path()));
    let children = [0, 1, 1, 3].map(|index| command(&shard(index)).stdout(Stdio::piped()).spawn().unwrap());
    assert!(
        children
            .into_iter()
            .map(|child| child.wait_with_output().unwrap())
            .all(|run| run.status.success() && run.stdout.is_empty())
    );
    let status = object(&format!("status {}", directory.path().display()));
    assert!(status["primes_done"].as_u64() > Some(5) && status["done"] == false && status["seconds_left"].is_number());
    assert_eq!(output(&count(directory.path())), ORDER);
    assert!(computed(&run(&format!("{} -v", shard(2)))).is_empty());
    assert_eq!(object(&format!("status {}", directory.path().display()))["order"], ORDER);
    assert_refused(&shard(4), "I/N");
}

#[test]
fn a_torn_result_does_not_keep_a_shard_from_its_primes() {
    let directory = tempdir().unwrap();
    assert_eq!(output(&format!("{} --prepare", count(directory.path()))), "");
    assert_eq!(files(directory.path()).len(), 1);
    fs::write(directory.path().join("result.json"), "{\"format\":1,").unwrap();
    let run = run(&format!("{} --shard 0/2 -v", count(directory.path())));
    assert!(computed(&run).len() > 2 && run.err.matches("result.json is damaged").count() == 1, "{run:?}");
}

#[cfg(unix)]
#[test]
fn a_count_with_no_steps_to_save_says_so_at_the_start_and_when_interrupted() {
    // This lift takes minutes.
    let directory = tempdir().unwrap();
    let lift = "count -p 101 --modulus z^1000-2 -a 1 -b z+1";
    let mut child = spawn(&format!("{lift} --workdir {}", directory.path().display()));
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains("by a canonical lift, and only the result"));
    std::process::Command::new("kill").args(["-TERM", &child.id().to_string()]).status().unwrap();
    assert!(lines.next().unwrap().contains("nothing is saved"));
    assert!(child.wait().unwrap().code() == Some(3) && files(directory.path()).len() == 1);

    for (curve, way) in [("K-163", "in a subfield"), ("B-163", "lift"), ("Curve9767", ""), ("P-256", "")] {
        let directory = tempdir().unwrap();
        let said = run(&format!("count --curve {curve} --prepare --workdir {}", directory.path().display())).err;
        assert!(said.contains(way) && said.is_empty() == way.is_empty(), "{curve}: {said}");
    }
}

#[test]
fn a_shard_is_checked_when_it_is_deserialized() {
    let read = |index, count| serde_json::from_value::<Shard>(serde_json::json!({"index": index, "count": count}));
    assert_eq!(read(1, 2).unwrap(), Shard::new(1, 2).unwrap());
    assert!(read(0, 0).is_err() && read(2, 2).is_err());
}

#[test]
fn the_directory_alone_resumes_its_count() {
    let (directory, empty) = (fixture("format-1/count"), tempdir().unwrap());
    assert_eq!(output(&format!("count --workdir {}", directory.path().display())), ORDER);
    assert_refused(&format!("count --workdir {}", empty.path().display()), "no count to resume");
}

#[cfg(unix)]
#[test]
fn a_hang_up_that_is_ignored_stays_ignored() {
    let directory = tempdir().unwrap();
    let script = format!("trap '' HUP; exec {} {}", env!("CARGO_BIN_EXE_seacount"), count(directory.path()));
    let mut shell = std::process::Command::new("sh");
    let mut child =
        shell.args(["-c", &script]).env("SEACOUNT_SIMD", "portable").stdout(Stdio::piped()).spawn().unwrap();
    // The handlers are in place before the directory is.
    while !directory.path().join("job.json").exists() {
        std::thread::yield_now();
    }
    while child.try_wait().unwrap().is_none() {
        std::process::Command::new("kill").args(["-HUP", &child.id().to_string()]).status().unwrap();
    }
    let run: Run = child.wait_with_output().unwrap().into();
    assert!(run.status == Some(0) && run.out == ORDER, "{run:?}");
}

#[cfg(unix)]
#[test]
fn the_slurm_script_submits_only_what_can_run_and_names_what_it_has_submitted() {
    use std::os::unix::fs::PermissionsExt;

    let scratch = tempdir().unwrap();
    let sbatch = scratch.path().join("sbatch");
    fs::write(&sbatch, "#!/bin/sh\ncase $* in *--array*) echo 4711 ;; *) exit 1 ;; esac\n").unwrap();
    fs::set_permissions(&sbatch, fs::Permissions::from_mode(0o755)).unwrap();
    let submit = |arguments: &str| -> Run {
        let mut script = std::process::Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/slurm-count"));
        script.env("PATH", format!("{}:/usr/bin:/bin", scratch.path().display()));
        script.env("SEACOUNT", env!("CARGO_BIN_EXE_seacount")).arg("4").arg(scratch.path().join("work"));
        script.arg("count").args(arguments.split(' ')).output().unwrap().into()
    };
    let (bad, good) = (submit("--curve P-257"), submit("--curve P-256"));
    for (arguments, cause) in
        [("--curve P-256 --threads 2", "CORES"), ("--threads=2 --curve P-256", "CORES"), ("-", "standard input")]
    {
        let run = submit(arguments);
        assert!(run.status == Some(2) && run.err.contains(cause) && !run.err.contains("4711"), "{run:?}");
    }
    assert!(bad.status == Some(2) && bad.err.contains("P-257") && !bad.err.contains("4711"), "{bad:?}");
    assert!(good.status == Some(3) && good.err.contains("4711"), "{good:?}");
}

#[test]
fn a_search_resumes_and_shares_without_changing_its_result() {
    let search = "search --bits 72 --seed 5 --twist-secure --count 3";
    let (expected, mut rng) = (output(search), ChaCha8Rng::seed_from_u64(3));
    for shards in [0, 0, 3] {
        let directory = tempdir().unwrap();
        let saved = format!("{search} --workdir {}", directory.path().display());
        (1..shards).for_each(|index| assert_eq!(output(&format!("{saved} --shard {index}/{shards}")), ""));
        for _ in 0..10 {
            let mut child = spawn(&saved);
            std::thread::sleep(Duration::from_micros(rng.next_u64() % 60_000));
            child.kill().unwrap();
            child.wait().unwrap();
        }
        assert_eq!([output(&saved), output(&saved)], [expected.clone(), expected.clone()]);
        fs::write(directory.path().join("search-0-of-1.json"), "{").unwrap();
        let again = run(&saved);
        assert!(again.out == expected && again.err.contains("search-0-of-1.json is damaged"), "{again:?}");
    }
    // A seed that was drawn is taken from the directory.
    let directory = tempdir().unwrap();
    let unseeded = format!("search --bits 40 --workdir {}", directory.path().display());
    let first = output(&unseeded);
    assert_eq!(output(&unseeded), first);
    fs::write(directory.path().join("job.json"), "").unwrap();
    assert_eq!(output(&unseeded), first);
}

#[test]
fn directories_of_format_1_open_whole() {
    let directory = fixture("format-1/count");
    let (saved, run) = (files(directory.path()), run(&format!("{} -v", count(directory.path()))));
    assert!(run.out == ORDER && !run.err.contains("lost") && run.err.contains("resuming an exponentiation"), "{run:?}");
    assert!(computed(&run).iter().all(|l| !saved.contains_key(&directory.path().join(format!("prime-{l:06}.json")))));
    let finished = fixture("format-1/finished");
    assert_eq!(object(&format!("status {}", finished.path().display()))["order"], "4451685225093714776491891542548933");
    let (directory, search) = (fixture("format-1/search"), "search --bits 64 --seed fixture --count 2");
    assert_eq!(object(&format!("status {}", directory.path().display()))["curves_found"], 2);
    assert_eq!(objects(&format!("{search} --workdir {}", directory.path().display())), objects(search));
}

/// The directory holds an isogeny cycle at 13 and X^p modulo γ₂'s polynomial at 29. A fresh count takes the pairing
/// and Weber's polynomial.
#[test]
fn powers_of_format_1_are_finished_in_the_way_that_they_began() {
    let run = resume(fixture("format-1/powers").path(), "");
    assert!(run.out == published("Ed448-Goldilocks") && resumed(&run) == [13, 29], "{run:?}");
}

/// X^p and an abscissa at 19; Graeffe's steps, an ordinate and a symbol at 29; Graeffe's steps and two periods at 73.
#[test]
fn every_step_of_each_format_is_resumed() {
    for name in ["format-1/steps", "format-2/steps"] {
        let run = resume(fixture(name).path(), "");
        assert!(run.out == published("P-521") && !run.err.contains("lost"), "{name}: {run:?}");
        assert_eq!(resumed(&run), [19, 19, 29, 29, 29, 73, 73, 73], "{name}");
    }
}

/// The same cycle and X^p as in format 1, on routes that a fresh count does not take.
#[test]
fn a_prime_takes_the_route_that_its_states_record() {
    let directory = fixture("format-2/powers");
    let run = resume(directory.path(), "");
    assert!(run.out == published("Ed448-Goldilocks") && resumed(&run) == [13, 29], "{run:?}");
    assert!(named(directory.path(), "power-").is_empty());
    // An invariant that is asked for stands.
    let run = resume(fixture("format-2/powers").path(), "--evaluator weber --shard 0/1");
    assert!(run.status == Some(0) && !resumed(&run).contains(&29), "{run:?}");
}

#[test]
fn a_state_is_never_resumed_in_another_computation() {
    let (directory, mut states) = (fixture("format-2/powers"), 0);
    // The route at 29 leads to another polynomial, and the one at 13 cannot be followed.
    for (l, key, way) in [(29, "invariant", "weber".into()), (13, "eigenvalue", serde_json::json!({"lift": 5}))] {
        for path in named(directory.path(), &format!("power-{l:06}-")) {
            rewrite(&path, |body| body["content"]["route"][key] = way.clone());
            states += 1;
        }
    }
    let run = resume(directory.path(), "");
    assert!(states == 2 && resumed(&run).is_empty(), "{run:?}");
    assert!(run.out == published("Ed448-Goldilocks") && !run.err.contains("faulty"), "{run:?}");
}

/// So a program that knows only that format can share the directory.
#[test]
fn all_but_the_saved_states_are_written_in_format_1() {
    let directory = tempdir().unwrap();
    assert_eq!(output(&count(directory.path())), ORDER);
    let saved = files(directory.path());
    assert!(saved.len() > 2 && saved.values().all(|bytes| bytes.starts_with(br#"{"format":1,"#)));
}

#[test]
fn verify_is_sound_for_groups_far_from_cyclic() {
    for row in rows(include_str!("data/special.tsv")).filter(|row| row[0].contains("square")) {
        let [p, a, b, order] = [1, 2, 3, 4].map(|i| row[i].parse::<seacount::Integer>().unwrap());
        let (curve, step) = (seacount::Curve::weierstrass(p, a, b).unwrap(), order.clone().sqrt());
        // For Z/n × Z/n, the neighbouring multiples of n kill every point of the curve too.
        for offset in -4..=4 {
            let verdict = seacount::verify(
                &curve,
                &(order.clone() + &step * seacount::Integer::from(offset)),
                &seacount::Options::new(),
            )
            .unwrap();
            assert_eq!(verdict.is_correct(), offset == 0, "{row:?}");
        }
    }
}

#[test]
fn verify_gives_a_proof_or_a_bound_and_the_exit_status() {
    assert!(output(&format!("verify --curve brainpoolP160r1 --order {ORDER}")).starts_with("correct: proved"));
    assert_eq!(run(&format!("verify --curve brainpoolP160r1 --order {ORDER}+2")).status, Some(1));
    assert!(run("verify --curve P-256 --trace 2^130").out.contains("Hasse"));
    assert_eq!(run("verify -p 127 -a 0 -b 1 --order 126").status, Some(1));
    assert!(!output(&format!("verify --curve brainpoolP160r1 --order {ORDER}")).contains("assumes"));
    // Supersingular, with p + 1 = 2^127 points on both sides.
    let bound = output("verify -p 2^127-1 -a 1 -b 0 --trace 0");
    assert!(bound.contains("2^-128") && bound.contains("assumes that p"));
}

#[test]
fn the_records_hold_their_published_traces() {
    for name in ["atkin-200", "morain-500", "enge-gaudry-morain-1500"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("records").join(name);
        let text = fs::read_to_string(folder.join("curve.txt")).unwrap();
        let trace: seacount::Integer =
            text.lines().find_map(|line| line.strip_prefix("trace = ")).unwrap().parse().unwrap();
        let curve = folder.join("curve.txt").display().to_string();
        assert!(output(&format!("verify {curve}")).starts_with("correct"));
        let table = fs::read_to_string(folder.join("residues.tsv")).unwrap();
        assert!(table.starts_with("prime\tmodulus\tkind\tvalues\tseconds\n") && rows(&table).count() >= 5);
        for row in rows(&table) {
            let residue = trace.mod_u(row[1].parse().unwrap()).to_string();
            assert!(row[3].split(' ').any(|value| value == residue), "{name}: {row:?}");
        }
        // The table is whole: its exact residues leave only what a final search can cover.
        let exact = rows(&table).filter(|row| !row[3].contains(' '));
        let known_bits: f64 = exact.map(|row| row[1].parse::<f64>().unwrap().log2()).sum();
        let p_bits = seacount::Curve::parse(&text).unwrap().p().significant_bits();
        assert!(f64::from(p_bits) / 2.0 + 2.0 - known_bits < 118.0, "{name}: {known_bits} bits");
        let row = rows(&table).find(|row| row[2] == "elkies").unwrap();
        let [prime, value] = [row[0], row[3]].map(|text| text.parse::<u32>().unwrap());
        assert_eq!(output(&format!("trace-mod {prime} {curve}")), (value % prime).to_string());
    }
}

#[test]
fn an_estimate_lists_its_phases() {
    let estimate = object("count --curve P-256 --estimate");
    let phases: f64 = estimate["phases"].as_object().unwrap().values().map(|seconds| seconds.as_f64().unwrap()).sum();
    assert!(phases > 0.0 && (phases / estimate["seconds"].as_f64().unwrap() - 1.0).abs() < 1e-9);
}
