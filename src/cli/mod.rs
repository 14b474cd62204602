//! The command line: arguments, progress, output and exit codes.

mod args;
mod count;
mod curve_args;
mod output;
mod progress;

use std::process::ExitCode;

use clap::Parser;

use crate::arith::Stop;
use crate::arith::lanes::VectorPath;
use crate::error::{Error, Result};
use args::{Cli, Command};
use output::{Output, tell};

/// How a command ended, unless with an error. The value is the exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Done = 0,
    No = 1,
    BadInput = 2,
    Failed = 3,
}

/// What every command is run with.
struct Session {
    output: Output,
    verbose: bool,
    path: VectorPath,
    stop: Stop,
}

fn run(cli: Cli) -> Result<Status> {
    let path = VectorPath::selected().map_err(Error::Input)?;
    let threads = cli.threads.map_or_else(crate::arith::parallel::cores, usize::from);
    let session = Session { output: Output { json: cli.json }, verbose: cli.verbose, path, stop: Stop::default() };
    if cli.verbose {
        tell(format_args!("vector path: {}; threads: {threads}", path.name()));
    }
    crate::arith::parallel::with_threads(threads, || match cli.command {
        Command::Count(args) => count::count(&session, &args),
        Command::TraceMod(args) => count::trace_mod(&session, &args),
    })
}

/// The whole of the `seacount` command.
pub fn main() -> ExitCode {
    std::panic::set_hook(Box::new(|fault| tell(format_args!("error: internal fault, please report it: {fault}"))));
    let status = match std::panic::catch_unwind(|| run(Cli::parse())) {
        Ok(Ok(status)) => status,
        // The reader has all that it wants.
        Ok(Err(Error::Io { source, .. })) if source.kind() == std::io::ErrorKind::BrokenPipe => Status::Done,
        Ok(Err(error)) => {
            tell(format_args!("error: {error}"));
            if matches!(error, Error::Input(_)) { Status::BadInput } else { Status::Failed }
        }
        Err(_) => Status::Failed,
    };
    ExitCode::from(status as u8)
}
