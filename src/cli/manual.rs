//! The commands `completions` and `man`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::args::Cli;
use super::output::write_failed;
use super::{Session, Status};
use crate::error::Result;

#[derive(Args)]
#[command(after_help = "Example:\n  seacount completions bash > ~/.local/share/bash-completion/completions/seacount")]
pub struct CompletionsArgs {
    shell: Shell,
}

pub fn completions(session: &Session, args: &CompletionsArgs) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "seacount", &mut script);
    session.output.bytes(&script).map(|()| Status::Done)
}

/// One page, with a section for each command.
pub fn man(session: &Session) -> Result<Status> {
    let (mut command, mut page) = (Cli::command().disable_help_subcommand(true), Vec::new());
    command.build();
    clap_mangen::Man::new(command.clone()).render(&mut page).map_err(write_failed)?;
    for subcommand in command.get_subcommands_mut() {
        let help = subcommand.render_help().to_string().replace('\\', "\\e").replace('-', "\\-").replace('\n', "\n\\&");
        page.extend(
            format!(".SH \"SEACOUNT {}\"\n.nf\n\\&{help}\n.fi\n", subcommand.get_name().to_uppercase()).bytes(),
        );
    }
    session.output.bytes(&page).map(|()| Status::Done)
}
