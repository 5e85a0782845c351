//! Saying that a comparison was unequal, and how to make an equal one.

use std::collections::BTreeSet;

use crate::experiment::{Findings, Manifest, PROGRAM_TIME, Ranking, Results, Usage};
use crate::report::table::cell;
use crate::support::text::{count, some_of};

/// The most heuristics that a sentence names.
const MOST_NAMES: usize = 8;
/// The time that the suggested command gives each run: enough for an interpreter to start and do some work.
const EQUAL_SECONDS: &str = "1";

/// How the advice to the user starts, which a paper's reader does not need.
pub(super) const FOR_EQUAL_TIME: &str = "For equal time";

/// A heuristic's name, and what its runs used.
type Named<'a> = (&'a str, &'a Usage);

/// What must be said before any heuristic is called better than another.
pub(super) fn advantages(Findings { results, analysis, comparison }: Findings) -> Vec<String> {
    let labels = results.labels();
    let ranked =
        Vec::from_iter(comparison.order.iter().map(|&heuristic| (labels[heuristic], &analysis.usage[heuristic])));
    let sentences = [programs_had_time(&results.manifest), several_processors(results)];
    sentences.into_iter().flatten().chain(uncounted(&ranked)).chain(had_more(&ranked)).collect()
}

/// The same for a ranking. It names the heuristic that used the most, since any may be above any other on some draw.
pub(super) fn advantages_in(ranking: &Ranking) -> Vec<String> {
    let standings = ranking.standings();
    let mut named = Vec::from_iter(standings.iter().map(|standing| standing.heuristic).zip(&ranking.usage));
    named.sort_by(|a, b| b.1.counted().unwrap_or(0.0).total_cmp(&a.1.counted().unwrap_or(0.0)));
    let programs = "The budgets differed: the programs had time, and the rest a counted amount of work.";
    let programs = ranking.has_programs_and_counted_work.then(|| programs.to_owned());
    programs.into_iter().chain(uncounted(&named)).chain(had_more(&named)).collect()
}

/// Names the first heuristic that used more than some others, and then gives what each used.
fn had_more(ranked: &[Named]) -> Option<String> {
    let (name, usage, others) = ranked.iter().find_map(|&(name, usage)| {
        let with_less = ranked.iter().filter(|(_, other)| usage.had_more_than(other));
        let others = Vec::from_iter(with_less.map(|(other, _)| other));
        (!others.is_empty()).then_some((name, usage, others))
    })?;
    let (what, unit, decimals) = if usage.is_timed() { ("time", "seconds", 3) } else { ("work", "units", 0) };
    let amount = |(name, usage): &Named| Some(format!("{name} {}", cell(usage.counted()?, decimals)));
    let amounts = Vec::from_iter(ranked.iter().filter_map(amount));
    Some(format!(
        "The {what} was unequal: {name} had more than {}. A run used on average, in {unit}: {}.",
        some_of(&others, MOST_NAMES),
        some_of(&amounts, MOST_NAMES)
    ))
}

/// Under a time limit the clock counts everything.
fn uncounted<'a>(ranked: &'a [Named]) -> impl Iterator<Item = String> + 'a {
    let unscored = ranked.iter().filter(|(_, usage)| ranked.len() > 1 && usage.unscored > 0 && !usage.is_timed());
    unscored.map(|(name, usage)| {
        let runs = count(usage.unscored, "run");
        format!(
            "The work was not all counted: in {runs}, {name} gave an answer that the search never scored, \
             so it may have had more than the others."
        )
    })
}

/// The machines and builds that the runs were made on, as far as they are known.
pub(super) fn machines(results: &Results) -> BTreeSet<&str> {
    results.runs.iter().filter_map(|run| run.record.machine.as_deref()).collect()
}

fn several_processors(results: &Results) -> Option<String> {
    results.manifest.time_limit?;
    // A machine's description begins with its processor.
    let kinds = BTreeSet::from_iter(machines(results).into_iter().map(|machine| machine.split(',').next())).len();
    (kinds > 1).then(|| format!("The time limits were not equal: the runs were made on {kinds} kinds of processor."))
}

fn programs_had_time(manifest: &Manifest) -> Option<String> {
    if !manifest.has_programs_and_counted_work() {
        return None;
    }
    let programs = manifest.heuristics.iter().filter(|heuristic| heuristic.command.is_some());
    let programs: Vec<&String> = programs.map(|program| &program.label).collect();
    let remedy = match equal_command(manifest) {
        Some(command) => format!("{FOR_EQUAL_TIME}, run: {command}"),
        None => format!("{FOR_EQUAL_TIME}, give the experiment a time limit."),
    };
    Some(format!(
        "The budgets differed: {} had up to {} s a run, and the rest a counted amount of work. {remedy}",
        some_of(&programs, MOST_NAMES),
        PROGRAM_TIME.as_secs()
    ))
}

/// The same experiment with a time limit, if the command line can open its suite.
fn equal_command(manifest: &Manifest) -> Option<String> {
    let source = manifest.source.as_ref()?;
    let mut flags = vec![("suite", source.name_or_folder.clone())];
    flags.extend(source.trains.map(|trains| ("trains", trains.to_string())));
    flags.extend((!source.instances.is_empty()).then(|| ("instances", source.instances.join(","))));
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
