//! The words and tables of a comparison, on runs that are made up to be checked by hand.

use super::{data, tables, text, verdict};
use crate::experiment::{Analysis, Findings, Measure, Note, Results};
use crate::{Experiment, Family, Registry, Suite};

/// `greedy` and `annealing` on five problems. The first has the optimum and the second Index 0, and each run has used
/// the work in `work` of a budget of 100, in one second.
fn results(work: [u64; 2]) -> Results {
    let suite = Suite::generate(5, 2, &Family::ALL, 0).unwrap();
    let experiment = Experiment::new(suite, &Registry::default(), &["greedy", "annealing"]).unwrap();
    let mut results = experiment.repeats(1).run().unwrap();
    for run in &mut results.runs {
        run.index = Some([100.0, 0.0][run.heuristic]);
        let record = &mut run.record;
        (record.work, record.budget, record.seconds) = (work[run.heuristic], Some(100), Some(1.0));
        record.note.clear();
    }
    results
}

fn with_findings<T>(results: &Results, look: impl Fn(Findings) -> T) -> T {
    look(Findings::new(results, &Analysis::new(results), Measure::Index))
}

fn opening(results: &Results) -> String {
    with_findings(results, verdict::verdict).remove(0)
}

#[test]
fn a_leader_that_had_more_work_is_first_said_to_have_had_it() {
    let expected = "The work was unequal: greedy had more than annealing. \
                    A run used on average, in units: greedy 90, annealing 30.";
    let unequal = results([90, 30]);
    assert_eq!(opening(&unequal), expected);
    assert_eq!(with_findings(&unequal, text::markdown).lines().nth(2), Some(expected));
    assert!(with_findings(&unequal, text::latex).contains(expected));
    assert!(opening(&results([30, 90])).starts_with("The work was unequal: annealing had more than greedy."));
    assert!(opening(&results([100, 98])).starts_with("greedy has the highest mean Index"));
}

#[test]
fn work_past_the_budget_gave_nothing_and_so_is_no_advantage() {
    assert!(opening(&results([7850, 100])).starts_with("greedy has the highest mean Index"));
}

#[test]
fn more_work_on_most_problems_is_not_hidden_by_a_large_one() {
    let mut results = results([10, 5]);
    (results.runs[0].record.work, results.runs[1].record.work) = (50, 100);
    assert!(opening(&results).starts_with("The work was unequal: greedy had more than annealing."));
}

#[test]
fn under_a_time_limit_it_is_time_that_must_be_equal() {
    let mut results = results([90, 30]);
    results.manifest.time_limit = Some(1.0);
    assert!(opening(&results).starts_with("greedy has the highest mean Index"));
    results.runs.iter_mut().filter(|run| run.heuristic == 1).for_each(|run| run.record.seconds = Some(0.25));
    assert!(opening(&results).starts_with("The time was unequal: greedy had more than annealing."));
    assert!(opening(&results).ends_with("in seconds: greedy 1.000, annealing 0.250."));
    results.runs[0].record.machine = Some("another".to_owned());
    assert!(opening(&results).starts_with("The time limits were not equal: the runs were made on 2 kinds"));
}

#[test]
fn answers_that_the_search_never_scored_come_before_the_verdict() {
    let mut results = results([0, 100]);
    results.runs[0].record.add(Note::Unscored);
    assert!(opening(&results).starts_with("The work was not all counted: in 1 run, greedy gave"));
}

#[test]
fn each_kind_of_note_has_its_own_caution() {
    let mut results = results([100, 100]);
    for (run, note) in [(0, Note::Overran), (2, Note::Overran), (4, Note::Stopped), (4, Note::NotRepeated)] {
        results.runs[run].record.add(note);
    }
    let cautions = with_findings(&results, verdict::cautions);
    assert_eq!(cautions.len(), 3, "{cautions:?}");
    assert!(cautions[0].starts_with("greedy does not repeat"));
    assert!(cautions[1].starts_with("greedy, in 2 counted runs: it went on past its budget"));
    assert!(cautions[2].starts_with("greedy, in 1 counted run: it was stopped"));
}

#[test]
fn the_pairs_say_who_had_more_before_they_say_significant() {
    let table = |work| with_findings(&results(work), |findings| tables::pairs(findings).terminal());
    assert!(table([90, 30]).contains("0.062  greedy     no"), "{}", table([90, 30]));
    assert!(table([30, 90]).contains("0.062  annealing  no"));
}

#[test]
fn the_files_that_must_repeat_hold_no_time_and_no_machine() {
    let files = |results: &Results| {
        with_findings(results, |findings| (text::markdown(findings), data::summary(findings), data::runs(results)))
    };
    let (here, mut elsewhere) = (results([90, 30]), results([90, 30]));
    for run in &mut elsewhere.runs {
        (run.record.seconds, run.record.machine) = (Some(7.0), Some("another".to_owned()));
    }
    assert!(files(&here) == files(&elsewhere));
    let page = with_findings(&elsewhere, |findings| tables::with_times(findings).swap_remove(1).terminal());
    assert!(page.contains("7000.00") && page.contains("Machine: another.") && page.contains("Seed: 0."), "{page}");
}

#[test]
fn a_run_has_its_work_and_budget_after_its_note() {
    let table = String::from_utf8(data::runs(&results([90, 30]))).unwrap();
    let lines = Vec::from_iter(table.lines());
    assert!(lines[0].ends_with(",note,work,budget,gap,primal_integral") && lines[1].contains(",,90,100,"), "{table}");
}
