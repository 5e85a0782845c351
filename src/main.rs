//! The `stopbench` command.

fn main() -> std::process::ExitCode {
    stopbench::main(&stopbench::Registry::default())
}
