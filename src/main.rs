//! The `seacount` command.

/// The kernel makes and frees many buffers. The C library hands their pages back each time, and then faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    seacount::__main()
}
