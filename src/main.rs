//! The `seacount` command.

fn main() -> std::process::ExitCode {
    seacount::cli::main()
}
