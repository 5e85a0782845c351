//! `stopbench completions`.

use clap_complete::Shell;

use super::console;
use crate::support::error::Result;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(stopbench completions bash)
  stopbench completions zsh > ~/.zfunc/_stopbench
  stopbench completions fish > ~/.config/fish/completions/stopbench.fish")]
pub(super) struct Args {
    /// The shell
    shell: Shell,
}

pub(super) fn run(args: Args, mut command: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "stopbench", &mut script);
    console::print(String::from_utf8_lossy(&script))
}
