//! A problem as its file and the user's flags describe it, before it is checked as a whole.

use std::path::{Path, PathBuf};

use super::{TableOptions, instance_file, names, table};
use crate::problem::{Demand, Gamma, Instance, Model, Notes, Passenger, Pattern, Stops};
use crate::support::error::{InFile, Result, bail};
use crate::support::text::{count, printable, quoted};

/// The passenger model's settings, as far as they are given.
#[derive(Clone, Debug, Default)]
pub(crate) struct ModelOptions {
    pub gamma: Option<Gamma>,
    pub cycle: Option<f64>,
    pub stop_loss: Option<f64>,
    pub overtake_loss: Option<f64>,
}

impl ModelOptions {
    /// The passenger model with these times and this gamma.
    pub fn passenger(&self, gamma: Gamma) -> Result<Passenger> {
        let model = Passenger::new(if let Gamma::Line(share) = gamma { share } else { 0.0 })?;
        let Passenger { cycle, stop_loss, overtake_loss, .. } = model;
        let model = if matches!(gamma, Gamma::Line(_)) { model } else { Passenger { gamma, ..model } };
        model.timed(
            self.cycle.unwrap_or(cycle),
            self.stop_loss.unwrap_or(stop_loss),
            self.overtake_loss.unwrap_or(overtake_loss),
        )
    }

    /// Stop counts, unless there is a gamma.
    pub fn model(&self) -> Result<Model> {
        Ok(self
            .gamma
            .clone()
            .map(|gamma| self.passenger(gamma))
            .transpose()?
            .map_or(Model::StopCount, Model::Passenger))
    }

    /// Lays flags over a file's settings. Times alone would be ignored, so they are refused.
    pub fn apply(&mut self, flags: &Self) -> Result<()> {
        self.apply_times(flags);
        self.gamma = flags.gamma.clone().or(self.gamma.take());
        if self.gamma.is_none() && flags.cycle.or(flags.stop_loss).or(flags.overtake_loss).is_some() {
            bail!("--cycle, --stop-loss and --overtake-loss belong to the passenger model; select it with --gamma");
        }
        self.model().map(drop)
    }

    pub fn apply_times(&mut self, flags: &Self) {
        self.cycle = flags.cycle.or(self.cycle);
        self.stop_loss = flags.stop_loss.or(self.stop_loss);
        self.overtake_loss = flags.overtake_loss.or(self.overtake_loss);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    pub name: String,
    pub demand: Demand,
    pub trains: Option<usize>,
    /// Where given; otherwise every train runs the whole line.
    pub ends: Option<Vec<(usize, usize)>>,
    pub today: Option<Pattern>,
    pub model: ModelOptions,
    pub family: Option<String>,
    pub notes: Notes,
    /// What was read and what was left out, for standard error.
    pub remarks: Vec<crate::Message>,
}

impl Source {
    /// Reads an instance file or a demand table.
    pub fn read(path: &Path, options: &TableOptions) -> Result<Self> {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            return instance_file::read(path, options);
        }
        let (demand, remarks) = table::read(path, options)?;
        Ok(Self { remarks, ..Self::new(path, demand) })
    }

    pub(super) fn new(path: &Path, demand: Demand) -> Self {
        Self {
            path: path.to_owned(),
            name: printable(&path.file_stem().unwrap_or_default().to_string_lossy()),
            demand,
            trains: None,
            ends: None,
            today: None,
            model: ModelOptions::default(),
            family: None,
            notes: Notes::default(),
            remarks: Vec::new(),
        }
    }

    /// Replaces the number of trains. Today's pattern no longer applies if that changes it.
    pub fn set_trains(&mut self, trains: usize) -> Result<()> {
        crate::problem::check_train_count(trains)?;
        if self.trains.is_some_and(|own| own != trains) {
            let whole = (0, self.demand.stations().len() - 1);
            if self.ends.iter().flatten().any(|&ends| ends != whole) {
                bail!("--trains {trains} does not fit the instance, whose trains have their own ends; give --ends");
            }
            self.ends = None;
            self.forget_today();
        }
        self.trains = Some(trains);
        Ok(())
    }

    /// Replaces the trains with ones between these stations.
    pub fn set_ends(&mut self, ends: &[(String, String)]) -> Result<()> {
        let find = |name| names::find(name, self.demand.stations());
        let ends = ends
            .iter()
            .map(|(a, b)| Ok((find(a)?.min(find(b)?), find(a)?.max(find(b)?))))
            .collect::<Result<Vec<_>>>()?;
        if self.ends.as_ref() != Some(&ends) {
            self.forget_today();
        }
        (self.trains, self.ends) = (Some(ends.len()), Some(ends));
        Ok(())
    }

    fn forget_today(&mut self) {
        if self.today.take().is_some() {
            self.notes.today = None;
            self.remarks.push("today's pattern in the file is for other trains, and is left out".into());
        }
    }

    /// Sets today's pattern, which also gives the trains and their ends where nothing else has.
    pub fn set_today(&mut self, today: Pattern) -> Result<()> {
        self.check_pattern(&today)?;
        let ends = today.trains().iter().map(|train| (train.first(), train.last()));
        (self.trains, self.ends) = (Some(today.trains().len()), Some(ends.collect()));
        self.today = Some(today);
        Ok(())
    }

    /// Checks that a pattern fits the line, serves every trip, and has the trains and ends that were given.
    pub fn check_pattern(&self, pattern: &Pattern) -> Result<()> {
        let stations = self.demand.stations();
        pattern.check_shape(stations.len())?;
        if let Some(trains) = self.trains.filter(|&trains| trains != pattern.trains().len()) {
            let given = count(pattern.trains().len(), "train");
            bail!("the pattern has {given}, but the problem has {trains}; --trains sets their number");
        }
        if let Some(ends) = &self.ends {
            pattern.check_ends(ends.iter().map(|&(a, b)| Stops::from_iter([a, b])).collect(), stations)?;
        }
        crate::score(&self.demand, &Model::StopCount, pattern).map(drop)
    }

    pub fn instance(&self) -> Result<Instance> {
        let build = || {
            let (name, demand) = (self.name.clone(), self.demand.clone());
            let mut instance = match (&self.ends, self.trains) {
                (Some(ends), _) => Instance::with_ends(name, demand, ends)?,
                (None, Some(trains)) => Instance::new(name, demand, trains)?,
                (None, None) => bail!("a demand table does not say how many trains run; give --trains"),
            };
            (instance.family, instance.notes) = (self.family.clone(), self.notes.clone());
            instance.under_model(self.model.model()?)
        };
        build().in_file(&self.path)
    }

    /// Reads `A:B,A:C`.
    pub fn parse_ends(list: &str) -> Result<Vec<(String, String)>> {
        let pair = |item: String| match item.split_once(':') {
            Some((from, to)) => Ok((from.trim().to_owned(), to.trim().to_owned())),
            None => bail!("--ends: write {} as FROM:TO", quoted(&item)),
        };
        names::split_names(list)?.into_iter().map(pair).collect()
    }
}
