//! Saying that a comparison was unequal, and how to make an equal one.

use crate::experiment::{Manifest, PROGRAM_TIME};
use crate::support::text::some_of;

/// The most programs that the sentence names.
const MOST_PROGRAMS: usize = 8;
/// The time that the suggested command gives each run: enough for an interpreter to start and do some work.
const EQUAL_SECONDS: &str = "1";

/// Without a time limit, programs get seconds while the other heuristics get counted work.
pub(super) fn warning(manifest: &Manifest) -> Option<String> {
    let programs = manifest.heuristics.iter().filter(|heuristic| heuristic.command.is_some());
    let programs: Vec<&String> = programs.map(|program| &program.label).collect();
    if manifest.time_limit.is_some() || programs.is_empty() || programs.len() == manifest.heuristics.len() {
        return None;
    }
    let remedy = match equal_command(manifest) {
        Some(command) => format!("For equal time, run: {command}"),
        None => "For equal time, give the experiment a time limit.".to_owned(),
    };
    Some(format!(
        "The budgets differed: {} had up to {} s a run, and the rest a counted amount of work. {remedy}",
        some_of(&programs, MOST_PROGRAMS),
        PROGRAM_TIME.as_secs()
    ))
}

/// The same experiment with a time limit, if the command line can open its suite.
fn equal_command(manifest: &Manifest) -> Option<String> {
    let source = manifest.source.as_ref()?;
    let mut flags = vec![("suite", source.name_or_folder.clone())];
    let model = [
        ("gamma", source.gamma),
        ("cycle", source.cycle),
        ("stop-loss", source.stop_loss),
        ("overtake-loss", source.overtake_loss),
    ];
    flags.extend(model.into_iter().filter_map(|(flag, value)| Some((flag, value?.to_string()))));
    let in_process = manifest.heuristics.iter().filter(|heuristic| heuristic.command.is_none());
    flags.push(("heuristics", in_process.map(|heuristic| &*heuristic.label).collect::<Vec<_>>().join(",")));
    for program in &manifest.heuristics {
        flags.extend(program.command.as_ref().map(|command| ("external", format!("{}={command}", program.label))));
    }
    flags.push(("repeats", manifest.repeats.to_string()));
    flags.extend((manifest.seed != 0).then(|| ("seed", manifest.seed.to_string())));
    flags.extend([("time-limit", EQUAL_SECONDS.to_owned()), ("out", "out/equal-time".to_owned())]);
    let words: Vec<String> = flags.iter().map(|(flag, value)| format!("--{flag} {}", shell_word(value))).collect();
    Some(format!("stopbench run {}", words.join(" ")))
}

/// The text as one word of a POSIX shell.
fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,/:=".contains(c));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
