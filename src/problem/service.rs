//! The one place that says where each train must and may stop, from the trains' ends and the rules.

use super::demand::Demand;
use super::freedom::Freedom;
use super::limits::check_train_count;
use super::pattern::Pattern;
use super::quotas::{Quota, Quotas};
use super::rules::Rule;
use super::stops::Stops;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::Setting;
use crate::support::text::count;

/// The trains of a cycle under rules that are known not to contradict each other.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Service {
    names: Vec<String>,
    freedoms: Vec<Freedom>,
    all_stop_train: Option<usize>,
    quotas: Quotas,
    /// Sorted, and without repeats.
    rules: Vec<Rule>,
}

impl Service {
    /// Trains between these ends, on the line that has these stations.
    pub fn new(names: &[String], ends: &[(usize, usize)], rules: &[Rule]) -> Result<Self> {
        check_train_count(ends.len())?;
        if let Some(train) = ends.iter().position(|&(a, b)| a == b || a.max(b) >= names.len()) {
            bail!("the ends of train {} must be two different stations of the line", train + 1);
        }
        let mut rules: Vec<Rule> = rules.iter().map(|rule| rule.in_line_order()).collect();
        rules.sort();
        rules.dedup();
        let freedoms = ends.iter().map(|&(a, b)| Freedom::between(Stops::from_iter([a, b]))).collect();
        let mut service =
            Self { names: names.to_vec(), freedoms, all_stop_train: None, quotas: Quotas::default(), rules };
        service.check_references()?;
        service.narrow_freedoms()?;
        if !service.rules.contains(&Rule::NoAllStop) {
            service.choose_all_stop_train()?;
        }
        service.quotas = Quotas::new(service.rules.iter().filter_map(quota_of).collect());
        service.check_quotas()?;
        Ok(service)
    }

    /// The same service, in which every pair with demand also needs a train that stops at both.
    pub fn serving_directly(mut self, demand: &Demand) -> Result<Self> {
        if self.all_stop_train.is_none() {
            self.quotas.serve_directly(demand);
            self.check_quotas()?;
        }
        Ok(self)
    }

    pub fn freedoms(&self) -> &[Freedom] {
        &self.freedoms
    }

    pub fn all_stop_train(&self) -> Option<usize> {
        self.all_stop_train
    }

    pub fn quotas(&self) -> &Quotas {
        &self.quotas
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// Each train's first and last station.
    pub fn ends(&self) -> Vec<(usize, usize)> {
        self.freedoms.iter().map(|freedom| (freedom.must.first(), freedom.must.last())).collect()
    }

    /// Every train stopping wherever it may. This pattern keeps every rule.
    pub fn fullest(&self) -> Pattern {
        Pattern::new(self.names.len(), self.freedoms.iter().map(|freedom| freedom.may).collect())
    }

    /// Checks that a pattern has these trains and keeps the rules, and returns it with its trains in this order.
    pub fn check(&self, pattern: &Pattern) -> Result<Pattern> {
        pattern.check_shape(self.names.len())?;
        let trains = self.freedoms.len();
        if pattern.trains().len() != trains {
            bail!("the pattern has {}, but the problem has {trains}", count(pattern.trains().len(), "train"));
        }
        pattern.check_ends(self.freedoms.iter().map(|freedom| freedom.ends()).collect(), &self.names)?;
        if self.all_stop_train.is_some() && !pattern.has_all_stop_train() {
            let missing = "no train that runs the whole line and stops everywhere";
            bail!(Cause::BrokenRules(vec![ALL_STOP.to_owned()]) => "the pattern has {missing}");
        }
        match self.in_order(pattern.trains()) {
            Some(ordered) if self.quotas.hold(&ordered) => Ok(Pattern::new(self.names.len(), ordered)),
            _ => Err(self.breach(pattern.trains())),
        }
    }

    /// Adds stops until every quota holds. Each goes to a train that needs the fewest; `pick` chooses among those.
    pub fn meet_quotas(&self, trains: &mut [Stops], mut pick: impl FnMut(&[usize]) -> usize) {
        while let Some(quota) = self.quotas.broken_at(Stops::before(self.names.len()), trains) {
            let missing = |train: usize| (quota.stations - trains[train]).len();
            let can_help = |&train: &usize| missing(train) > 0 && quota.is_served_by(self.freedoms[train].may);
            let mut candidates: Vec<usize> = (0..trains.len()).filter(can_help).collect();
            let fewest = candidates.iter().map(|&train| missing(train)).min();
            candidates.retain(|&train| Some(missing(train)) == fewest);
            let train = pick(&candidates);
            trains[train] = trains[train] | quota.stations;
        }
    }

    /// Checks that the rules name only stations and trains that exist.
    fn check_references(&self) -> Result<()> {
        for rule in &self.rules {
            let setting = Setting(rule.key());
            if let Some(station) = rule.stations().into_iter().find(|&station| station >= self.names.len()) {
                bail!("{setting} names station {station}, counted from 0, but the line has {}", self.names.len());
            }
            if let Some(train) = rule.train().filter(|&train| train >= self.freedoms.len()) {
                bail!("{setting} names train {}, but there are {}", train.saturating_add(1), self.freedoms.len());
            }
            if matches!(rule, Rule::MinDirect { from, to, .. } if from == to) {
                bail!("{setting} needs two different stations");
            }
        }
        Ok(())
    }

    fn narrow_freedoms(&mut self) -> Result<()> {
        for train in 0..self.freedoms.len() {
            let ends = self.freedoms[train].ends();
            let mut freedom = self.freedoms[train];
            for rule in &self.rules {
                let (stopping, passing) = rule.asks_of(train, ends);
                if !(stopping - ends.span()).is_empty() || !(passing - ends.inner()).is_empty() {
                    let (from, to) = (&self.names[ends.first()], &self.names[ends.last()]);
                    return Err(self.conflict(&[*rule], Some(format!("train {} runs from {from} to {to}", train + 1))));
                }
                freedom = Freedom { must: freedom.must | stopping, may: freedom.may - passing };
            }
            let disputed = freedom.must - freedom.may;
            if !disputed.is_empty() {
                let is_party = |rule: &Rule| {
                    let (stopping, passing) = rule.asks_of(train, ends);
                    (stopping | passing).contains(disputed.first())
                };
                let parties: Vec<Rule> = self.rules.iter().copied().filter(is_party).collect();
                return Err(self.conflict(&parties, None));
            }
            self.freedoms[train] = freedom;
        }
        Ok(())
    }

    /// Takes a train that the rules already make stop everywhere, else the last that no rule names, else the
    /// last that may stop everywhere.
    fn choose_all_stop_train(&mut self) -> Result<()> {
        let everywhere = Stops::before(self.names.len());
        let is_named = |train: usize| self.rules.iter().any(|rule| rule.train() == Some(train));
        let able = (0..self.freedoms.len()).filter(|&train| self.freedoms[train].may == everywhere);
        if let Some(train) = able.max_by_key(|&train| (self.freedoms[train].must == everywhere, !is_named(train))) {
            self.freedoms[train] = Freedom::fixed(everywhere);
            self.all_stop_train = Some(train);
            return Ok(());
        }
        let advice = format!("; {} lifts that", Setting("no_all_stop"));
        match self.rules_that_make_pass(everywhere)[..] {
            [] => {
                let (first, last) = (&self.names[0], &self.names[self.names.len() - 1]);
                bail!("no train runs the whole line; one must run from {first} to {last} to serve every trip{advice}")
            }
            ref rules => Err(self.conflict(rules, Some(ALL_STOP.to_owned())).adding(advice)),
        }
    }

    fn check_quotas(&self) -> Result<()> {
        let fullest = self.fullest();
        let Some(quota) = self.quotas.broken_at(Stops::before(self.names.len()), fullest.trains()) else {
            return Ok(());
        };
        let own = self.rules.iter().copied().find(|rule| quota_of(rule) == Some(quota));
        let mut parties: Vec<Rule> = own.into_iter().collect();
        parties.extend(self.rules_that_make_pass(quota.stations));
        let through = self.freedoms.iter().filter(|freedom| quota.is_served_by(freedom.may.span())).count();
        let running = match through {
            0 => "no train runs there".to_owned(),
            1 => "only 1 train runs there".to_owned(),
            _ => format!("only {through} trains run there"),
        };
        let fact = if own.is_some() { running } else { format!("{}, and {running}", self.need_of_trips(quota)) };
        Err(self.conflict(&parties, Some(fact)))
    }

    /// The rules that keep a train which runs through all these stations from stopping at them.
    fn rules_that_make_pass(&self, stations: Stops) -> Vec<Rule> {
        let is_in_the_way = |rule: &Rule| {
            let Some(train) = rule.train() else { return false };
            let ends = self.freedoms[train].ends();
            (stations - ends.span()).is_empty() && !(rule.asks_of(train, ends).1 & stations).is_empty()
        };
        self.rules.iter().copied().filter(is_in_the_way).collect()
    }

    fn need_of_trips(&self, quota: Quota) -> String {
        let (from, to) = (&self.names[quota.stations.first()], &self.names[quota.stations.last()]);
        format!("the trips between {from} and {to} need a train that stops at both")
    }

    fn conflict(&self, rules: &[Rule], fact: Option<String>) -> Error {
        let mut sentences = self.with_settings(rules);
        sentences.extend(fact.clone());
        let described = rules.iter().map(|rule| rule.describe(&self.names)).chain(fact).collect();
        Error::new(Cause::ConflictingRules(described), format!("these cannot all hold: {}", sentences.join("; ")))
    }

    fn with_settings(&self, rules: &[Rule]) -> Vec<String> {
        rules.iter().map(|rule| format!("{} ({})", rule.describe(&self.names), Setting(rule.key()))).collect()
    }

    /// The error for trains that have the right ends and break a rule.
    fn breach(&self, trains: &[Stops]) -> Error {
        let ordered = self.in_order(trains);
        let is_broken = |rule: &Rule| match quota_of(rule) {
            Some(quota) => quota.shortfall(trains) > 0,
            None => ordered.is_none() && trains.iter().enumerate().any(|(train, &stops)| breaks(rule, train, stops)),
        };
        let mut broken: Vec<Rule> = self.rules.iter().copied().filter(is_broken).collect();
        let unserved = self.quotas.broken_at(Stops::before(self.names.len()), trains);
        if broken.is_empty() && unserved.is_none() {
            // No one rule is broken in the order given, but no order keeps all the trains' own rules at once.
            broken = self.rules.iter().copied().filter(|rule| rule.train().is_some()).collect();
        }
        let need = unserved.filter(|_| broken.is_empty()).map(|quota| self.need_of_trips(quota));
        let described = broken.iter().map(|rule| rule.describe(&self.names)).chain(need.clone()).collect();
        let sentences: Vec<String> = self.with_settings(&broken).into_iter().chain(need).collect();
        Error::new(Cause::BrokenRules(described), format!("the pattern breaks the rules: {}", sentences.join("; ")))
    }

    /// Gives each of these stop sets to a train that may have it, keeping their order as far as possible.
    fn in_order(&self, given: &[Stops]) -> Option<Vec<Stops>> {
        let mut owners = vec![None; given.len()];
        if let Some(train) = self.all_stop_train {
            owners[given.iter().rposition(|&stops| stops == self.freedoms[train].must)?] = Some(train);
        }
        for train in (0..given.len()).filter(|&train| Some(train) != self.all_stop_train) {
            if !self.assign(train, given, &mut owners, &mut vec![false; given.len()]) {
                return None;
            }
        }
        let mut ordered = given.to_vec();
        for (&stops, owner) in given.iter().zip(owners) {
            ordered[owner?] = stops;
        }
        Some(ordered)
    }

    /// One step of bipartite matching: finds `train` a stop set, moving other trains to others if it must.
    fn assign(&self, train: usize, given: &[Stops], owners: &mut [Option<usize>], tried: &mut [bool]) -> bool {
        let allowed = |position: &usize| self.freedoms[train].allows(given[*position]);
        if let Some(position) = (0..given.len()).filter(allowed).find(|&position| owners[position].is_none()) {
            owners[position] = Some(train);
            return true;
        }
        for position in (0..given.len()).filter(allowed) {
            let Some(owner) = owners[position].filter(|_| !tried[position]) else { continue };
            tried[position] = true;
            if self.assign(owner, given, owners, tried) {
                owners[position] = Some(train);
                return true;
            }
        }
        false
    }
}

const ALL_STOP: &str = "one train must run the whole line and stop everywhere";

fn quota_of(rule: &Rule) -> Option<Quota> {
    match *rule {
        Rule::MinTrains { trains, .. } | Rule::MinDirect { trains, .. } => {
            Some(Quota { stations: rule.stations().into_iter().collect(), least: trains })
        }
        _ => None,
    }
}

fn breaks(rule: &Rule, train: usize, stops: Stops) -> bool {
    let (stopping, passing) = rule.asks_of(train, stops.ends());
    !(stopping - stops).is_empty() || !(passing & stops).is_empty()
}
