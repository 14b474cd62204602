//! The command line: arguments, progress, output and exit codes. It uses the library through `api` alone.

mod args;
mod audit;
mod cm;
mod count;
mod curve_args;
mod each;
mod manual;
mod output;
mod polynomials;
mod progress;
mod search;
mod session;
mod values;
mod volcanoes;
mod workdir;

use std::ffi::OsString;
use std::io::Write;

use clap::Parser;

use crate::api::{self, Error};
use args::{Cli, Command};
use output::{Result, is_closed_pipe, tell};
use session::{Exit, Session};

fn run(cli: Cli) -> Result<Exit> {
    let session = &Session::new(cli.json, cli.threads.map_or(0, usize::from), cli.gpu, cli.verbose)?;
    // The session has checked that FLINT can run here. The handler must not be the first to use the buffer.
    output::rescue();
    api::process::on_out_of_memory(out_of_memory);
    let exit = match cli.command {
        Command::Count(args) => count::count(session, &args),
        Command::TraceMod(args) => count::trace_mod(session, &args),
        Command::Verify(args) => audit::verify(session, &args),
        Command::Info(args) => audit::info(session, &args),
        Command::PointOrder(args) => audit::point_order(session, &args),
        Command::Search(args) => search::search(session, &args),
        Command::Status(args) => workdir::status(session, &args),
        Command::Modpoly(args) => polynomials::modpoly(session, &args),
        Command::Classpoly(args) => polynomials::classpoly(session, &args),
        Command::Isogenies(args) => volcanoes::isogenies(session, &args),
        Command::Volcano(args) => volcanoes::volcano(session, &args),
        Command::Endring(args) => volcanoes::endring(session, &args),
        Command::Path(args) => volcanoes::path(session, &args),
        Command::Cm(args) => cm::cm(session, &args),
        Command::Curves => api::curves()?.iter().try_fold(Exit::Done, |_, curve| session.print(curve)),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::man(),
    }?;
    // A "no" must not be lost because nobody read it.
    output::flush().map(|()| exit).or_else(|error| if exit == Exit::No { Ok(exit) } else { Err(error) })
}

fn out_of_memory() -> ! {
    output::rescue();
    let _ = std::io::stderr().write_all(b"error: out of memory; fewer --threads need less, and saved work is safe\n");
    std::process::exit(Exit::Failed as i32)
}

/// The whole of the `seacount` command. The first argument is its name, and the result is its exit status.
pub fn main(arguments: Vec<OsString>) -> u8 {
    std::panic::set_hook(Box::new(|fault| {
        // CubeCL panics where the card fails, which the count reports in its own words.
        if !fault.location().is_some_and(|place| place.file().contains("/cubecl-")) {
            let _ = writeln!(std::io::stderr(), "error: internal fault, please report it: {fault}");
        }
    }));
    let exit = match std::panic::catch_unwind(|| run(Cli::parse_from(arguments))) {
        Ok(Ok(exit)) => exit,
        // The reader has all that it wants.
        Ok(Err(error)) if is_closed_pipe(&error) => Exit::Done,
        Ok(Err(error)) => {
            tell(format_args!("{}{error}", if matches!(error, Error::NoAnswer(_)) { "" } else { "error: " }));
            Exit::of(&error)
        }
        Err(_) => Exit::Failed,
    };
    output::rescue();
    exit as u8
}
