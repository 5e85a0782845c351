//! Heuristics in other languages: commands that read a problem and print patterns.

mod answers;
mod descendants;
mod process;
mod program;
mod request;

pub use program::Program;
