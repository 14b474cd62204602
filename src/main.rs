//! The `seacount` command.

#[global_allocator]
static ALLOCATOR: seacount::__Allocator = seacount::__Allocator;

fn main() -> std::process::ExitCode {
    seacount::__main(std::env::args_os().collect()).into()
}
