use super::{Demand, MAX_TRAINS, Model, Pattern, Stops, check_name};
use crate::support::digest::Digest;
use crate::support::error::{Result, bail};
use crate::support::text::count;

/// Where an instance's figures come from. Every report of the instance repeats these.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Notes {
    pub demand: Option<String>,
    pub today: Option<String>,
}

/// One problem: a line, its demand, its trains and the cost model.
///
/// One train runs the whole line and stops everywhere. The others are the *free* trains.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    pub(crate) name: String,
    demand: Demand,
    model: Model,
    ends: Vec<Stops>,
    free: Vec<usize>,
    pub(crate) family: Option<String>,
    pub(crate) notes: Notes,
}

impl Instance {
    /// A stop-count problem whose trains all run the whole line. The last is the all-stop train.
    pub fn new(name: impl Into<String>, demand: Demand, trains: usize) -> Result<Self> {
        Self::check_train_count(trains)?;
        let whole = (0, demand.stations().len() - 1);
        Self::with_ends(name, demand, &vec![whole; trains])
    }

    /// A stop-count problem whose trains run between these stations, counted from 0.
    /// The last of those that run the whole line is the all-stop train.
    pub fn with_ends(name: impl Into<String>, demand: Demand, ends: &[(usize, usize)]) -> Result<Self> {
        let name = name.into();
        check_name("the instance", &name)?;
        Self::check_train_count(ends.len())?;
        let last = demand.stations().len() - 1;
        if let Some(train) = ends.iter().position(|&(a, b)| a == b || a.max(b) > last) {
            bail!("the ends of train {} must be two different stations of the line", train + 1);
        }
        let ends: Vec<Stops> = ends.iter().map(|&(a, b)| Stops::from_iter([a, b])).collect();
        let Some(all_stop) = ends.iter().rposition(|&train| train == Stops::from_iter([0, last])) else {
            let names = demand.stations();
            bail!(
                "no train runs the whole line; one must run from {} to {} to serve every trip",
                names[0],
                names[last]
            );
        };
        let free = (0..ends.len()).filter(|&train| train != all_stop).collect();
        Ok(Self { name, demand, model: Model::StopCount, ends, free, family: None, notes: Notes::default() })
    }

    pub(crate) fn check_train_count(trains: usize) -> Result<()> {
        if !(1..=MAX_TRAINS).contains(&trains) {
            bail!("there must be 1 to {MAX_TRAINS} trains, the all-stop train included, not {trains}");
        }
        Ok(())
    }

    /// The same problem under another cost model.
    pub fn with_model(self, model: Model) -> Result<Self> {
        model.check(self.stations(), self.trains())?;
        if let Model::Passenger(times) = &model {
            let slowest = times.cycle * times.stop_loss / (times.cycle - times.overtake_loss * self.free.len() as f64);
            let dearest = times.cycle + slowest * self.stations() as f64;
            if !(dearest * self.demand.by_pair().iter().sum::<f64>()).is_finite() {
                bail!("demand is too large to add up in minutes; give it in a larger unit");
            }
        }
        Ok(Self { model, ..self })
    }

    /// The problem's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The stations and the trips between them.
    pub fn demand(&self) -> &Demand {
        &self.demand
    }

    /// The cost model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The number of stations.
    pub fn stations(&self) -> usize {
        self.demand.stations().len()
    }

    /// The number of trains, the all-stop train included.
    pub fn trains(&self) -> usize {
        self.ends.len()
    }

    /// The positions in a pattern of every train but the all-stop one.
    pub fn free_trains(&self) -> &[usize] {
        &self.free
    }

    /// A train's two ends.
    pub fn ends(&self, train: usize) -> Stops {
        self.ends[train]
    }

    /// The stations at which a train may stop or pass. The all-stop train has none.
    pub fn choices(&self, train: usize) -> Stops {
        if self.free.contains(&train) { self.ends[train].inner() } else { Stops::default() }
    }

    /// The valid pattern in which each free train stops at its ends and where `stops(train)` says.
    pub fn pattern(&self, mut stops: impl FnMut(usize) -> Stops) -> Pattern {
        let mut trains = vec![Stops::before(self.stations()); self.trains()];
        for &train in &self.free {
            trains[train] = self.ends[train] | (stops(train) & self.ends[train].inner());
        }
        Pattern::new(self.stations(), trains)
    }

    /// Every train stopping everywhere between its ends: the pattern that scores Z_max.
    pub fn all_stop(&self) -> Pattern {
        self.pattern(|train| self.ends[train].span())
    }

    /// Checks that a pattern answers this problem, and returns it with its trains in the problem's order.
    pub fn check(&self, pattern: &Pattern) -> Result<Pattern> {
        let mut rest = self.match_ends(pattern)?;
        let Some(all_stop) = rest.iter().rposition(|&train| train == Stops::before(self.stations())) else {
            bail!("the pattern has no train that runs the whole line and stops everywhere");
        };
        rest.remove(all_stop);
        Ok(self.pattern(|train| {
            let same_ends = rest.iter().position(|stops| stops.ends() == self.ends[train]);
            rest.remove(same_ends.expect("the ends were matched"))
        }))
    }

    /// Checks that a pattern has this problem's trains, in any order.
    fn match_ends(&self, pattern: &Pattern) -> Result<Vec<Stops>> {
        pattern.check_shape(self.stations())?;
        if pattern.trains().len() != self.trains() {
            bail!("the pattern has {}, but the problem has {}", count(pattern.trains().len(), "train"), self.trains());
        }
        pattern.check_ends(self.ends.clone(), self.demand.stations())?;
        Ok(pattern.trains().to_vec())
    }

    /// The number of stop-or-pass decisions in a pattern.
    pub(crate) fn decisions(&self) -> usize {
        self.free.iter().map(|&train| self.ends[train].inner().len()).sum()
    }

    /// The free trains' distinct ends, each with the number of trains that have them.
    pub(crate) fn workings(&self) -> Vec<(Stops, usize)> {
        let mut ends: Vec<Stops> = self.free.iter().map(|&train| self.ends[train]).collect();
        ends.sort();
        ends.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect()
    }

    /// The pattern made of these free trains, in any order, and the all-stop train.
    pub(crate) fn complete(&self, free: impl IntoIterator<Item = Stops>) -> Pattern {
        let trains = free.into_iter().chain([Stops::before(self.stations())]).collect();
        self.check(&Pattern::new(self.stations(), trains)).expect("one set of stops for each free train")
    }

    /// A hash of all that a score depends on. Names are left out.
    pub(crate) fn hash(&self) -> String {
        let digest = Digest::default().reals(self.demand.by_pair());
        let digest = self.ends.iter().fold(digest, |digest, ends| digest.bytes(ends.0.to_le_bytes()));
        match &self.model {
            Model::StopCount => digest,
            Model::Passenger(model) => {
                let shares: Vec<f64> = (0..self.demand.by_pair().len()).map(|pair| model.share(pair)).collect();
                digest.reals(&shares).reals(&[model.cycle, model.stop_loss, model.overtake_loss])
            }
        }
        .hex()
    }
}
