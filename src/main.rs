//! The `seacount` command.

fn main() -> std::process::ExitCode {
    seacount::__main()
}
