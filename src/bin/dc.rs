//! The calculator.

fn main() -> std::process::ExitCode {
    dckit::cli::dc::main()
}
