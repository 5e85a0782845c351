//! A tradeoff on the terminal and in a folder.

use std::fmt;
use std::path::Path;

use serde_json::json;

use super::data::{assessment_json, timetable_csv};
use super::operations::{LIFTED_DWELL, fleet_note};
use super::wording::{name_of_baseline, sources_of};
use crate::report::study::wording::rules_in_words;
use crate::report::table::{Table, cell, exact};
use crate::support::error::{InFile, Result};
use crate::support::files;
use crate::support::text::{count, fixed};
use crate::timetable::{Assessment, Tradeoff, TradeoffPoint};

const FILES: [&str; 4] = ["tradeoff.csv", "tradeoff.html", "tradeoff.svg", "tradeoff.png"];
/// The folder that holds each fleet's timetable, as `22.csv`.
const TIMETABLES: &str = "fleets";

impl Tradeoff {
    /// Creates a folder and proves that a tradeoff can be written there, so that no work is lost at the end.
    pub fn prepare_folder(folder: impl AsRef<Path>) -> Result<()> {
        files::prepare_folder(folder.as_ref(), &FILES)?;
        files::prepare_folder(&folder.as_ref().join(TIMETABLES), &[])
    }

    /// Writes `tradeoff.csv`, each fleet's timetable into `fleets`, and with the `plots` feature the chart and
    /// `tradeoff.html`.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        files::write(&folder.join("tradeoff.csv"), self.csv())?;
        for point in &self.points {
            let path = folder.join(TIMETABLES).join(format!("{}.csv", point.fleet));
            match &point.timed {
                Ok(timed) => files::write(&path, timetable_csv(&self.scenario, &self.setup, timed))?,
                // An earlier run's would be taken for this one's.
                Err(_) if path.exists() => std::fs::remove_file(&path).in_file(&path)?,
                Err(_) => {}
            }
        }
        #[cfg(feature = "plots")]
        self.write_page(folder)?;
        Ok(())
    }

    /// The tradeoff as one JSON object, as docs/formats.md describes it.
    pub fn to_json(&self) -> String {
        let timetable = |timed: &Assessment| assessment_json(&self.scenario, &self.setup, timed);
        let point = |point: &TradeoffPoint| {
            let timed = point.timed.as_ref().ok().map(timetable);
            json!({ "fleet": point.fleet, "gain_percent": self.gain(point), "best": timed, "note": fault(point) })
        };
        json!({
            "points": self.points.iter().map(point).collect::<Vec<_>>(),
            "baseline": self.baseline.as_ref().map(timetable),
            "verdict": self.verdict(),
            "cut_short": self.cut_short,
        })
        .to_string()
    }

    #[cfg(feature = "plots")]
    fn write_page(&self, folder: &Path) -> Result<()> {
        use crate::report::plots::tradeoff::{curve, stop_charts};

        let name = name_of_baseline(&self.scenario);
        let curve = curve(self, name, &sources_of(&self.scenario));
        curve.iter().try_for_each(|plot| plot.write(folder))?;
        let content = json!({
            "title": format!("{}: sets and passengers", self.scenario.name),
            "version": env!("CARGO_PKG_VERSION"),
            "verdict": self.verdict(),
            "cautions": self.cautions(),
            "tables": [self.table()],
            "plots": curve.into_iter().chain(stop_charts(self, name)).collect::<Vec<_>>(),
        });
        files::write(&folder.join("tradeoff.html"), crate::report::page::render("plan", &content))
    }

    fn csv(&self) -> Vec<u8> {
        let mut table = Table::new("")
            .numbers(["fleet", "trains", "z"])
            .text(["pattern"])
            .numbers(["sets_needed", "train_hours", "gain_percent"])
            .text(["note"]);
        for point in &self.points {
            let found = point.timed.as_ref().map_or_else(
                |_| Default::default(),
                |Assessment { timetable, z, circulation, .. }| {
                    let (trains, pattern) = (timetable.trains().len().to_string(), timetable.pattern().to_string());
                    [trains, exact(*z), pattern, circulation.sets.to_string(), exact(circulation.train_hours)]
                },
            );
            let note = fault(point).or(self.scenario.notes.demand.as_ref().map(|note| format!("Demand: {note}")));
            let rest = [exact(self.gain(point)), note.unwrap_or_default()];
            table.row([point.fleet.to_string()].into_iter().chain(found).chain(rest));
        }
        table.csv()
    }

    fn table(&self) -> Table {
        let mut table = Table::new(format!("{}: the best timetable for each fleet", self.scenario.name))
            .text(["fleet"])
            .numbers(["passenger-hours", "gain %", "hours that the last set saves"])
            .numbers(["sets needed", "trains", "train-hours"]);
        let mut row = |name: String, timed: Option<&Assessment>, gain: Option<f64>, saved: Option<f64>| {
            let hours = timed.map_or("no timetable".to_owned(), |timed| cell(timed.z / 60.0, 1));
            let needs = timed.map(|Assessment { timetable, circulation, .. }| {
                [circulation.sets.to_string(), timetable.trains().len().to_string(), cell(circulation.train_hours, 1)]
            });
            table.row([name, hours, cell(gain, 1), cell(saved, 1)].into_iter().chain(needs.unwrap_or_default()));
        };
        if let Some(baseline) = &self.baseline {
            row(name_of_baseline(&self.scenario).to_owned(), Some(baseline), None, None);
        }
        for point in &self.points {
            row(point.fleet.to_string(), point.timed.as_ref().ok(), self.gain(point), self.hours_saved_by(point.fleet));
        }
        table.notes.push(
            "Passenger-hours are those beyond the non-stop time, waiting included. Each is the best found, not proven optimal.".to_owned(),
        );
        table.notes.extend([fleet_note(&self.setup), format!("Settings: {}.", self.setup.label())]);
        table
    }

    fn z_of(&self, fleet: usize) -> Option<f64> {
        Some(self.points.iter().find(|point| point.fleet == fleet)?.timed.as_ref().ok()?.z)
    }

    /// The passenger-hours by which a fleet does better than one with a set less.
    fn hours_saved_by(&self, fleet: usize) -> Option<f64> {
        Some((self.z_of(fleet.checked_sub(1)?)? - self.z_of(fleet)?) / 60.0)
    }

    fn verdict(&self) -> Vec<String> {
        let savings: Vec<f64> = self.points.iter().filter_map(|point| self.hours_saved_by(point.fleet)).collect();
        let range = savings.iter().copied().reduce(f64::min).zip(savings.iter().copied().reduce(f64::max));
        let mut sentences = Vec::from_iter(range.map(|(least, most)| match (fixed(least, 1), fixed(most, 1)) {
            (least, most) if least == most => format!("One more set saves {least} passenger-hours."),
            (least, most) => {
                let mean = fixed(savings.iter().sum::<f64>() / savings.len() as f64, 1);
                format!("One more set saves {mean} passenger-hours on average, and from {least} to {most}.")
            }
        }));
        if let Some(baseline) = &self.baseline {
            let (name, sets) = (name_of_baseline(&self.scenario), count(baseline.circulation.sets, "set"));
            let as_good = self.points.iter().find(|point| self.z_of(point.fleet).is_some_and(|z| z <= baseline.z));
            sentences.push(match as_good {
                Some(point) => {
                    format!("The smallest of these fleets that does as well as {name} ({sets}) is {}.", point.fleet)
                }
                None => format!("None of these fleets does as well as {name} ({sets})."),
            });
        }
        let failed: Vec<(usize, String)> =
            self.points.iter().filter_map(|point| Some((point.fleet, fault(point)?))).collect();
        if let Some((fleet, why)) = failed.last() {
            let and_fewer = if failed.len() > 1 { " or fewer" } else { "" };
            sentences.push(format!("With {}{and_fewer}, {why}.", count(*fleet, "set")));
        }
        sentences
    }

    fn cautions(&self) -> Vec<String> {
        let (scenario, mut cautions) = (&self.scenario, sources_of(&self.scenario));
        cautions.extend(rules_in_words(
            &scenario.all_rules().unwrap_or_default(),
            scenario.max_loss,
            self.setup.names(),
        ));
        let turning: Vec<&str> =
            scenario.turning_stations().iter().map(|station| self.setup.names()[station].as_str()).collect();
        cautions.push(format!("Trains may begin and end at: {}.", turning.join(", ")));
        if self.setup.crowding == 0.0 {
            cautions.push("Crowding is not weighed, so a small fleet may not seat its passengers.".to_owned());
        }
        cautions.extend(self.is_dwell_lifted.then(|| LIFTED_DWELL.to_owned()));
        cautions.extend(
            self.cut_short.then(|| "The search was interrupted, so some fleets have had less work.".to_owned()),
        );
        cautions
    }
}

/// Why a fleet has no timetable.
fn fault(point: &TradeoffPoint) -> Option<String> {
    point.timed.as_ref().err().map(|why| why.spelt(|key| key.replace('_', " ")))
}

impl fmt::Display for Tradeoff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.table().terminal())?;
        self.verdict().into_iter().chain(self.cautions()).try_for_each(|sentence| writeln!(f, "{sentence}"))
    }
}
