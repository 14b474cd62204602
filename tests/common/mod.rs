//! What the integration tests share.
#![allow(dead_code, reason = "each test file uses its own part")]

use std::io::Write;
use std::process::{Command, Stdio};

/// The rows of a tab-separated table, without its header.
pub fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect())
}

/// The command with arguments that are separated by spaces.
pub fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_seacount"));
    command.args(arguments.split_whitespace()).stdin(Stdio::null());
    command
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_end().to_owned();
        Self { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

pub fn run(arguments: &str) -> Run {
    command(arguments).output().unwrap().into()
}

/// Runs a command with these bytes as its standard input.
pub fn feed(mut command: Command, input: &[u8]) -> Run {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // The command may refuse the input before it has read all of it.
        scope.spawn(move || stdin.write_all(input).is_ok());
        child.wait_with_output().unwrap().into()
    })
}

/// The output of a command that must succeed.
pub fn output(arguments: &str) -> String {
    let run = run(arguments);
    assert_eq!(run.status, Some(0), "{arguments}: {}", run.err);
    run.out
}

/// The objects that a successful command prints with `--json`.
pub fn objects(arguments: &str) -> Vec<serde_json::Value> {
    output(&format!("{arguments} --json")).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn object(arguments: &str) -> serde_json::Value {
    objects(arguments).swap_remove(0)
}

/// Checks that a command exits 2, prints no result, and names the cause.
pub fn assert_refused(arguments: &str, cause: &str) {
    let run = run(arguments);
    assert!(run.status == Some(2) && run.out.is_empty() && run.err.contains(cause), "{arguments}: {run:?}");
}

/// The order of y² = x³ + a₂x² + a₄x + a₆ for an odd p, by counting solutions.
pub fn direct_order(p: i64, a2: i64, a4: i64, a6: i64) -> i64 {
    let mut roots = vec![0; p as usize];
    (0..p).for_each(|y| roots[(y * y % p) as usize] += 1);
    1 + (0..p).map(|x| roots[((((x + a2) * x % p + a4) * x) + a6).rem_euclid(p) as usize]).sum::<i64>()
}

pub fn is_prime(n: i64) -> bool {
    n > 1 && (2..).take_while(|d| d * d <= n).all(|d| n % d != 0)
}
