//! The tools.

fn main() -> std::process::ExitCode {
    dckit::cli::dckit::main()
}
