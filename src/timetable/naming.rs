//! Today's train numbers, and which of a proposal's trains carries each.

use crate::problem::{MAX_STATIONS, Pattern, Rule, Scenario, Stops};

impl Scenario {
    /// The numbers of today's trains, if they are published. No two read alike, so that a timetable can be read back.
    pub(crate) fn train_names(&self) -> Option<Vec<String>> {
        let names = &self.published.as_ref()?.names;
        let plain = |name: &String| name.to_lowercase().replace(' ', "").trim_start_matches('0').to_owned();
        let distinct =
            |(train, name): (usize, &String)| match names.iter().filter(|other| plain(other) == plain(name)).count() {
                1 => name.clone(),
                _ => format!("{name} ({})", train + 1),
            };
        Some(names.iter().enumerate().map(distinct).collect())
    }

    /// For each train of a pattern, the one of today's that it is most like. A search treats trains with the same ends
    /// as alike, so its order may have the stopping train in the place of today's express.
    pub(crate) fn counterparts(&self, pattern: &Pattern) -> Vec<usize> {
        let (trains, rules) = (pattern.trains(), self.all_rules().unwrap_or_default());
        let mut counterparts: Vec<usize> = (0..trains.len()).collect();
        let Some(today) = self.today().map(Pattern::trains) else { return counterparts };
        let unlikeness = |train: usize, old: usize| unlikeness(trains[train], old, today[old], &rules);
        let pairs = || (0..trains.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        // Two trains exchange their counterparts for as long as that makes them more alike.
        while let Some((a, b)) = pairs().find(|&(a, b)| {
            let (of_a, of_b) = (counterparts[a], counterparts[b]);
            unlikeness(a, of_b) + unlikeness(b, of_a) < unlikeness(a, of_a) + unlikeness(b, of_b)
        }) {
            counterparts.swap(a, b);
        }
        counterparts
    }

    /// A pattern with each train in the place of its counterpart.
    pub(crate) fn in_todays_order(&self, pattern: &Pattern) -> Pattern {
        let mut trains: Vec<_> = self.counterparts(pattern).into_iter().zip(pattern.trains()).collect();
        trains.sort_unstable();
        Pattern::new(pattern.stations(), trains.into_iter().map(|(_, &stops)| stops).collect())
    }
}

/// How far some stops are from those of one of today's trains. Its own rules count most, then its ends, then its stops.
fn unlikeness(stops: Stops, train: usize, today: Stops, rules: &[Rule]) -> usize {
    const RANK: usize = 4 * MAX_STATIONS;
    let is_broken = |rule: &Rule| {
        let (stopping, passing) = rule.asks_of(train, stops.ends());
        rule.train().is_some() && !((stopping - stops).is_empty() && (passing & stops).is_empty())
    };
    let ranks = usize::from(rules.iter().any(is_broken)) * RANK + usize::from(stops.ends() != today.ends());
    ranks * RANK + (stops ^ today).len() + usize::from(stops != today)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Demand;

    #[test]
    fn a_train_keeps_the_number_of_the_one_most_like_it_unless_a_rule_names_it() {
        let mut scenario = Scenario::new("", Demand::new(["A", "B", "C", "D", "E"], &vec![vec![1.0; 5]; 5]).unwrap());
        scenario.set_today("11111,10101,11100".parse().unwrap()).unwrap();
        let proposal: Pattern = "10001,11111,10100".parse().unwrap();
        assert_eq!(scenario.counterparts(&proposal), [1, 0, 2]);
        scenario.rules.push(Rule::TrainPasses { train: 0, station: 1 });
        assert_eq!(scenario.counterparts(&proposal), [0, 1, 2]);
    }
}
