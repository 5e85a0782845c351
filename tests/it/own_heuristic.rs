//! Heuristics from another crate, good and bad.

use stopbench::{Experiment, Heuristic, Parameter, Pattern, Registry, Search, Stops, Suite};

use crate::sandbox::assert_says;

struct Mine;

impl Heuristic for Mine {
    fn name(&self) -> &str {
        "mine"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::choice("does", &["well", "panic", "shorten", "cheat", "sometimes"], "")]
    }

    fn run(&self, search: &mut Search) -> Pattern {
        let instance = search.instance();
        match search.choice("does") {
            "panic" => panic!("on purpose"),
            "shorten" => return "11,11".parse().unwrap(),
            "cheat" => drop(search.try_move(&[(instance.trains() - 1, instance.ends(0))])),
            "sometimes" => assert!(instance.trains() > 2),
            _ => {}
        }
        instance.pattern(|_| Stops::default())
    }
}

#[test]
fn a_failing_heuristic_is_counted_and_the_others_go_on() {
    let names = ["mine", "mine:does=panic", "mine:does=shorten", "mine:does=cheat", "mine:does=sometimes", "greedy"];
    let results =
        Experiment::new(Suite::paper(), &Registry::default().with(Mine), &names).unwrap().repeats(2).run().unwrap();
    let summaries = results.summaries();
    assert_eq!(summaries.iter().map(|summary| summary.failed).collect::<Vec<_>>(), [0, 80, 80, 80, 10, 0]);
    assert!(summaries.iter().all(|summary| summary.runs == 80));
    assert_eq!(summaries[1].mean, Some(0.0));
    assert!(summaries[4].mean < summaries[0].mean, "failures must lower a mean");
    assert_says(&results.to_string(), &["on purpose", "wrong length", "has no choice", "250 runs failed"]);
}

#[test]
fn a_registered_heuristic_runs_by_default() {
    let registry = Registry::default().with(Mine);
    let summaries = Experiment::new(Suite::paper(), &registry, &[]).unwrap().repeats(1).run().unwrap().summaries();
    assert_eq!(summaries.iter().map(|summary| summary.heuristic.as_str()).collect::<Vec<_>>(), registry.names());
}
