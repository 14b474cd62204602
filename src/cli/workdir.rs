//! The options of a saved run, its interruption, and the command `status`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::output::{Result, tell};
use super::session::{Exit, Session};
use crate::api::{self, Error, Shard, WorkDirectory};

/// After an interruption, how long a step that cannot be cut short may hold up the exit.
const GRACE: Duration = Duration::from_secs(5);

#[derive(Args)]
#[command(next_help_heading = "Saving and sharing")]
pub struct WorkdirArgs {
    /// Save the work here as it goes; the same command resumes it
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    workdir: Option<PathBuf>,

    /// Do only share I of N (0 <= I < N); the command without --shard then finishes
    #[arg(long, value_name = "I/N", requires = "workdir")]
    pub shard: Option<Shard>,

    /// Only check the arguments and set up the directory
    #[arg(long, requires = "workdir")]
    pub prepare: bool,
}

impl WorkdirArgs {
    pub fn directory(&self) -> Option<WorkDirectory> {
        self.workdir.as_ref().map(WorkDirectory::new)
    }
}

fn how_to_resume(directory: &WorkDirectory) -> String {
    let path = directory.path().display();
    if directory.holds_work() {
        format!("interrupted; the finished steps are saved in {path}, and the same command resumes it")
    } else {
        format!("interrupted; nothing is saved in {path}, so the same command starts again")
    }
}

/// Runs saved work so that Ctrl-C or a termination signal stops it with a word on how to resume.
pub fn interruptible<R>(session: &Session, directory: &WorkDirectory, work: impl FnOnce() -> Result<R>) -> Result<R> {
    let (canceller, watched) = (session.canceller.clone(), directory.clone());
    // A signal that the caller has set to be ignored, as `nohup` does, stays ignored.
    let heeded = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !api::process::is_ignored(signal));
    // If there can be no handler, the signal ends the process, which the directory survives too.
    if let Ok(mut signals) = Signals::new(heeded) {
        std::thread::spawn(move || {
            signals.forever().next();
            canceller.cancel();
            std::thread::sleep(GRACE);
            tell(how_to_resume(&watched));
            std::process::exit(Exit::Failed as i32);
        });
    }
    work().map_err(|error| match error {
        Error::Cancelled => Error::System(how_to_resume(directory)),
        Error::Io { context, source } if source.kind() != std::io::ErrorKind::BrokenPipe => {
            Error::System(format!("{context}: {source}; what was saved is safe, and the same command resumes it"))
        }
        other => other,
    })
}

#[derive(Args)]
#[command(after_help = "Example:\n  seacount status runs/morain-500")]
pub struct StatusArgs {
    /// The work directory of a count or a search
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    directory: PathBuf,
}

pub fn status(session: &Session, args: &StatusArgs) -> Result<Exit> {
    session.print(&api::status(&WorkDirectory::new(&args.directory), &session.options)?)
}
