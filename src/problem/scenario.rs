//! All that is known of a real line, before it is checked as a whole.

use std::path::PathBuf;

use super::demand::Demand;
use super::instance::{Notes, checked_run_effort};
use super::limits::check_train_count;
use super::line::Line;
use super::model::check_minutes;
use super::options::{ModelOptions, Timing};
use super::pattern::Pattern;
use super::rules::Rule;
use super::service::Service;
use super::stops::Stops;
use crate::support::calendar::Day;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::{Message, Setting};
use crate::support::text::count;

/// Each train's first and last station.
type Ends = Vec<(usize, usize)>;

/// A line, its demand, its trains, today's service and an operator's rules: what an instance file holds.
///
/// Read one or build one, change what you like, and hand it to a [`Planner`](crate::Planner) or a
/// [`Timetabler`](crate::Timetabler). [`Scenario::instance`] gives the problem for a [`Solver`](crate::Solver).
///
/// ```
/// use stopbench::{Family, Rule, Scenario};
/// let mut scenario = Scenario::new("example", Family::Gravity.demand(5, 1)?);
/// scenario.set_today("10001,10101,11111".parse()?)?;
/// scenario.rules.push(Rule::MustStop { station: scenario.station("S02")? });
/// assert!(scenario.instance()?.freedom(0).must.contains(1));
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scenario {
    /// The name that reports show.
    pub name: String,
    /// The passenger model's settings, which timetables share.
    pub model: ModelOptions,
    /// The settings of timetables.
    pub timing: Timing,
    /// The service rules.
    pub rules: Vec<Rule>,
    /// The trains, counted from 0, that keep today's stops.
    pub keep_today: Vec<usize>,
    /// The most minutes by which any station's mean trip may get worse than today's. It binds a plan's default
    /// method and a timetable.
    pub max_loss: Option<f64>,
    /// What was read and what was left out.
    pub remarks: Vec<Message>,
    pub(crate) path: Option<PathBuf>,
    pub(crate) family: Option<String>,
    pub(crate) notes: Notes,
    pub(crate) run_effort: Option<f64>,
    pub(crate) published: Option<Published>,
    pub(crate) calendar: Calendar,
    demand: Demand,
    line: Line,
    trains: Option<usize>,
    /// Where given; otherwise every train runs the whole line.
    ends: Option<Vec<(usize, usize)>>,
    today: Option<Pattern>,
}

/// Today's trains as their operator publishes them, in the order of today's pattern.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Published {
    pub names: Vec<String>,
    /// For each train and each of its stops, the arrival and the departure in seconds from midnight.
    pub times: Vec<Vec<(i64, i64)>>,
}

/// Where and when the trains run, for a GTFS feed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Calendar {
    pub date: Option<Day>,
    pub timezone: Option<String>,
}

impl Scenario {
    /// A scenario with no trains yet, and the default settings.
    pub fn new(name: impl Into<String>, demand: Demand) -> Self {
        Self {
            name: name.into(),
            model: ModelOptions::default(),
            timing: Timing::default(),
            rules: Vec::new(),
            keep_today: Vec::new(),
            max_loss: None,
            remarks: Vec::new(),
            path: None,
            family: None,
            notes: Notes::default(),
            run_effort: None,
            published: None,
            calendar: Calendar::default(),
            line: Line::new(demand.stations()),
            demand,
            trains: None,
            ends: None,
            today: None,
        }
    }

    /// The stations and the trips between them.
    pub fn demand(&self) -> &Demand {
        &self.demand
    }

    /// The track.
    pub fn line(&self) -> &Line {
        &self.line
    }

    /// The track, to change.
    pub fn line_mut(&mut self) -> &mut Line {
        &mut self.line
    }

    /// Today's pattern, if it is known.
    pub fn today(&self) -> Option<&Pattern> {
        self.today.as_ref()
    }

    /// Replaces the number of trains. Today's pattern no longer applies if that changes it.
    pub fn set_trains(&mut self, trains: usize) -> Result<()> {
        check_train_count(trains)?;
        if self.trains.is_some_and(|own| own != trains) {
            if self.ends.iter().flatten().any(|&ends| ends != self.whole_line()) {
                let (setting, ends) = (Setting("trains"), Setting("ends"));
                bail!("{setting} {trains} does not fit the instance, whose trains have their own ends; give {ends}");
            }
            self.ends = None;
            self.forget_today();
        }
        self.trains = Some(trains);
        Ok(())
    }

    /// Replaces the trains with ones between these stations, counted from 0.
    pub fn set_ends(&mut self, ends: &[(usize, usize)]) -> Result<()> {
        Service::new(self.demand.stations(), ends, &[Rule::NoAllStop])?;
        let ends: Vec<(usize, usize)> = ends.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
        if self.ends.as_ref() != Some(&ends) {
            self.forget_today();
        }
        (self.trains, self.ends) = (Some(ends.len()), Some(ends));
        Ok(())
    }

    /// Sets today's pattern, which also gives the trains and their ends where nothing else has.
    pub fn set_today(&mut self, today: Pattern) -> Result<()> {
        self.check_trains(&today)?;
        if self.today.as_ref().is_some_and(|old| *old != today) {
            self.published = None;
        }
        (self.trains, self.ends) = (Some(today.trains().len()), Some(today.ends()));
        (self.today, self.notes.today) = (Some(today), None);
        Ok(())
    }

    /// Gives each run of an experiment on this line this many standard budgets.
    pub fn set_run_effort(&mut self, run_effort: f64) -> Result<()> {
        self.run_effort = Some(checked_run_effort(run_effort)?);
        Ok(())
    }

    /// Checks that a pattern fits the line, has the trains and ends that were given, and keeps the rules.
    /// Like today's, it need not have an all-stop train.
    pub fn check(&self, pattern: &Pattern) -> Result<()> {
        self.check_trains(pattern)?;
        let mut rules = self.all_rules()?;
        rules.push(Rule::NoAllStop);
        let ends = self.ends.clone().unwrap_or_else(|| pattern.ends());
        Service::new(self.demand.stations(), &ends, &rules)?.check(pattern).map(drop)
    }

    /// Each train's ends.
    pub(crate) fn ends(&self) -> Result<Vec<(usize, usize)>> {
        match (&self.ends, self.trains) {
            (Some(ends), _) => Ok(ends.clone()),
            (None, Some(trains)) => Ok(vec![self.whole_line(); trains]),
            (None, None) => {
                bail!(Cause::Missing => "a demand table does not say how many trains run; give {}", Setting("trains"))
            }
        }
    }

    /// The ends for a proposal. Where one train must stop everywhere and none of today's runs the whole line,
    /// the longest is extended, and is returned too.
    pub(crate) fn proposed_ends(&self) -> Result<(Ends, Option<usize>)> {
        let mut ends = self.ends()?;
        if self.today.is_none() || self.rules.contains(&Rule::NoAllStop) || ends.contains(&self.whole_line()) {
            return Ok((ends, None));
        }
        let longest = (0..ends.len()).max_by_key(|&train| ends[train].1 - ends[train].0).unwrap_or(0);
        ends[longest] = self.whole_line();
        Ok((ends, Some(longest)))
    }

    /// The stations at which trains may begin and end: where they do now, the line's ends, and `turn_at`.
    pub(crate) fn turning_stations(&self) -> Stops {
        let ends = self.ends.iter().flatten().copied().chain([self.whole_line()]);
        ends.flat_map(|(first, last)| [first, last]).chain(self.timing.turn_at.iter().copied()).collect()
    }

    /// The scenario that a pattern must fit. With `turn_at`, it may have any trains between the turning stations.
    pub(crate) fn with_ends_of(&self, pattern: &Pattern) -> Result<Self> {
        if self.timing.turn_at.is_empty() {
            return Ok(self.clone());
        }
        pattern.check_shape(self.demand.stations().len())?;
        for (train, stops) in (1..).zip(pattern.trains()) {
            if let Some(station) = (stops.ends() - self.turning_stations()).iter().next() {
                let name = &self.demand.stations()[station];
                bail!("train {train} begins or ends at {name}, where no train turns; add it to {}", Setting("turn_at"));
            }
        }
        Ok(Self { trains: Some(pattern.trains().len()), ends: Some(pattern.ends()), ..self.clone() })
    }

    /// The rules, with one for each train that keeps today's stops.
    pub(crate) fn all_rules(&self) -> Result<Vec<Rule>> {
        let mut rules = self.rules.clone();
        for &train in &self.keep_today {
            let setting = Setting("keep_today");
            let Some(today) = &self.today else {
                bail!(Cause::Missing => "{setting} needs today's pattern, and none is given")
            };
            let Some(&stops) = today.trains().get(train) else {
                bail!("{setting} names train {}, but there are {}", train.saturating_add(1), today.trains().len())
            };
            rules.push(Rule::TrainKeeps { train, stops });
        }
        Ok(rules)
    }

    pub(crate) fn checked_max_loss(&self) -> Result<Option<f64>> {
        self.max_loss.map(|minutes| check_minutes("max_loss", minutes, 0.0).map(|()| minutes)).transpose()
    }

    /// Names the scenario's file in an error, if it came from one.
    pub(crate) fn in_file(&self, error: Error) -> Error {
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }

    fn whole_line(&self) -> (usize, usize) {
        (0, self.demand.stations().len() - 1)
    }

    fn forget_today(&mut self) {
        if self.today.take().is_some() {
            (self.notes.today, self.published) = (None, None);
            self.remarks.push("today's pattern in the file is for other trains, and is left out".into());
        }
    }

    fn check_trains(&self, pattern: &Pattern) -> Result<()> {
        let stations = self.demand.stations();
        pattern.check_shape(stations.len())?;
        if let Some(trains) = self.trains.filter(|&trains| trains != pattern.trains().len()) {
            let given = count(pattern.trains().len(), "train");
            bail!("the pattern has {given}, but the problem has {trains}; {} sets their number", Setting("trains"));
        }
        match &self.ends {
            Some(ends) => pattern.check_ends(ends.iter().map(|&(a, b)| Stops::from_iter([a, b])).collect(), stations),
            None => Ok(()),
        }
    }
}
