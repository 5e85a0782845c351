//! The command line: one file a command. It parses flags, calls the library, and prints. Start at `commands.rs`.

mod commands;
mod completions;
mod console;
mod eval;
mod flags;
mod generate;
mod import;
mod keep;
mod list;
mod plan;
mod process;
mod progress;
mod prove;
mod ranking;
mod report;
mod rule_flags;
mod run;
mod solve;
mod table_flags;
mod timetable;
mod timing_flags;
mod tradeoff;

pub use commands::{main, main_with_args};
