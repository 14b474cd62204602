//! The `seacount` command.

fn main() -> std::process::ExitCode {
    // The kernel makes and frees many buffers, and the GNU C library would hand their pages back each time, only
    // to fault them in again. Once it has freed a block this large, it keeps the pages of smaller ones.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
    seacount::__main()
}
