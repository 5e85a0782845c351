//! Heuristics from another crate, good and bad.

use stopbench::{
    Cause, Experiment, Family, Heuristic, Instance, Parameter, Pattern, Registry, Rule, Search, Stops, Suite,
};

use crate::sandbox::assert_says;

struct Mine;

impl Heuristic for Mine {
    fn name(&self) -> &str {
        "mine"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::choice("does", &["well", "panic", "shorten", "cheat", "sometimes"], "")]
    }

    fn keeps(&self, rule: &Rule) -> bool {
        !matches!(rule, Rule::MinTrains { .. })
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
fn one_that_cannot_keep_a_rule_is_refused_if_named_and_otherwise_left_out() {
    let instance = Instance::new("ruled", Family::Uniform.demand(6, 0).unwrap(), 3).unwrap();
    let suite =
        Suite::new("ruled", [instance.with_rules(&[Rule::MinTrains { station: 2, trains: 2 }]).unwrap()]).unwrap();
    let registry = Registry::default().with(Mine);
    let refusal = Experiment::with_programs(suite.clone(), &registry, &["mine"], []).err().unwrap();
    assert_eq!(refusal.cause(), Cause::UnsupportedRule("min_trains".to_owned()));
    let results = Experiment::new(suite, &registry, &[]).unwrap().repeats(1).run().unwrap();
    assert!(results.runs().len() > 0 && results.runs().all(|run| run.heuristic != "mine" && run.z.is_some()));
    assert_says(&results.remarks().last().unwrap().to_string(), &["left out mine", "min_trains"]);
}

#[test]
fn a_registered_heuristic_runs_by_default() {
    let registry = Registry::default().with(Mine);
    let summaries = Experiment::new(Suite::paper(), &registry, &[]).unwrap().repeats(1).run().unwrap().summaries();
    assert_eq!(summaries.iter().map(|summary| summary.heuristic.as_str()).collect::<Vec<_>>(), registry.names());
}
