//! The `recto` binary.

fn main() -> std::process::ExitCode {
    recto::cli::main()
}
