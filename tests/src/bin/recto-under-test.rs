//! The `recto` command line once more: Cargo gives a test only the binaries of its own package.

fn main() -> std::process::ExitCode {
    recto::cli::main()
}
