//! A timetable's study on the terminal and in a folder.

use std::fmt;
use std::path::Path;

use super::export::Export;
use super::service::ServiceHours;
use super::wording::{cautions, verdict};
use super::{data, gtfs, netzgrafik, oudia, tables};
use crate::report::table::Table;
use crate::support::error::{InFile, Result};
use crate::support::files;
use crate::timetable::TimetableStudy;

const FILES: [&str; 9] = [
    "timetable.csv",
    "timetable.html",
    "diagram.svg",
    "diagram.png",
    "diagram-both.svg",
    "diagram-both.png",
    "gtfs.zip",
    "netzgrafik.json",
    "timetable.oud",
];

impl TimetableStudy {
    /// Creates a folder and proves that a timetable can be written there, so that no work is lost at the end.
    pub fn prepare_folder(folder: impl AsRef<Path>) -> Result<()> {
        files::prepare_folder(folder.as_ref(), &FILES)
    }

    /// Writes `timetable.csv` and `netzgrafik.json`; for these hours `timetable.oud` and, if the stations have
    /// coordinates, `gtfs.zip`; and with the `plots` feature the charts and `timetable.html`.
    ///
    /// ```
    /// use stopbench::{Family, Scenario, ServiceHours, Timetabler};
    /// let mut scenario = Scenario::new("example", Family::Gravity.demand(3, 1)?);
    /// scenario.set_trains(2)?;
    /// scenario.line_mut().set_coordinates(&[(47.0, 8.0), (47.1, 8.1), (47.2, 8.3)])?;
    /// let folder = std::env::temp_dir().join("stopbench-timetable-example");
    /// Timetabler::new().run(&scenario)?.write(&folder, "06:00-10:00".parse::<ServiceHours>()?)?;
    /// assert!(folder.join("gtfs.zip").exists());
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn write(&self, folder: impl AsRef<Path>, hours: ServiceHours) -> Result<()> {
        self.write_with_remarks(folder, hours).map(drop)
    }

    /// Does as [`write`](Self::write), and returns a warning for each file that its format could not hold as it is, or
    /// at all. The page has them too.
    pub fn write_with_remarks(&self, folder: impl AsRef<Path>, hours: ServiceHours) -> Result<Vec<String>> {
        let (folder, circulation) = (folder.as_ref(), &self.proposal.circulation);
        files::write(&folder.join("timetable.csv"), data::csv(self))?;
        let remarks = [
            write_export(folder, "netzgrafik.json", netzgrafik::SIGNATURE, netzgrafik::export(self, circulation))?,
            write_export(folder, "timetable.oud", oudia::SIGNATURE, oudia::export(self, circulation, hours))?,
        ]
        .concat();
        #[cfg(feature = "plots")]
        self.write_page(folder, &remarks)?;
        let feed = folder.join("gtfs.zip");
        match self.scenario.line().coordinates() {
            Some(coordinates) => files::write(&feed, gtfs::zip(self, circulation, coordinates, hours).in_file(&feed)?)?,
            // The feed of an earlier timetable would be taken for this one's.
            None if gtfs::is_ours(&feed) => std::fs::remove_file(&feed).in_file(&feed)?,
            None => {}
        }
        Ok(remarks)
    }

    /// The time-distance diagram, as SVG.
    #[cfg(feature = "plots")]
    pub fn diagram(&self) -> String {
        self.diagram_plot(None).svg
    }

    /// The same with both directions, and the sets' turns between them.
    #[cfg(feature = "plots")]
    pub fn diagram_of_both_directions(&self) -> String {
        self.diagram_plot(Some(&self.proposal.circulation)).svg
    }

    #[cfg(feature = "plots")]
    fn diagram_plot(&self, circulation: Option<&crate::timetable::Circulation>) -> crate::report::plots::Plot {
        crate::report::plots::diagram::draw(
            &self.scenario.name,
            &self.setup,
            &self.proposal,
            circulation,
            &super::wording::sources(self),
        )
    }

    #[cfg(feature = "plots")]
    fn write_page(&self, folder: &Path, remarks: &[String]) -> Result<()> {
        use serde_json::json;

        use super::wording::{baseline_name, sources};
        use crate::report::page::{self, embedded_json};
        use crate::report::plots::line;

        let (setup, line_names) = (&self.setup, (self.scenario.name.as_str(), self.setup.names()));
        let circulation = &self.proposal.circulation;
        let diagrams = [None, Some(circulation)].map(|circulation| self.diagram_plot(circulation));
        diagrams.iter().try_for_each(|diagram| diagram.write(folder))?;
        let mut load_notes: Vec<String> =
            sources(self).into_iter().filter(|note| note.starts_with("Demand") || note.starts_with("Seats")).collect();
        load_notes.push(match self.scenario.timing.demand_cycles {
            Some(cycles) => format!("The demand is shared out over {cycles} cycles, counting each direction."),
            None => {
                "All the demand is put on the trains of one cycle in one direction, since no period was given for it."
                    .to_owned()
            }
        });
        let mut labelled = self.proposal.clone();
        labelled.timetable.rename(crate::report::plots::diagram::short_names(labelled.timetable.names()));
        let loads = line::loads(line_names, &labelled, &self.loads(), &self.seats(), &load_notes);
        let gains = |fairness| {
            line::gains_and_losses(line_names, &[("proposed".to_owned(), fairness)], baseline_name(self), &[])
        };
        let timetables = [
            ("Proposed", Some(&self.proposal)),
            ("Today, as published", self.published.as_ref()),
            (
                if self.scenario.today().is_some() { "Today's stops, timed alike" } else { "All-stop" },
                self.baseline.as_ref(),
            ),
        ];
        let offered = |(title, timed): (&str, Option<&crate::timetable::Assessment>)| {
            let timetable = &timed?.timetable;
            let stops = |calls: &Vec<crate::timetable::Call>| -> Vec<[i64; 3]> {
                calls
                    .iter()
                    .filter(|call| call.stops)
                    .map(|call| [call.station as i64, call.arrival, call.departure])
                    .collect()
            };
            Some(json!({
                "title": title,
                "names": timetable.names(),
                "trains": timetable.trains().iter().map(stops).collect::<Vec<_>>(),
            }))
        };
        let journeys = json!({
            "stations": setup.names(),
            "cycle": setup.cycle,
            "start": setup.start,
            "changes": setup.changes.map(|changes| [changes.least_time, changes.penalty]),
            "timetables": timetables.into_iter().filter_map(offered).collect::<Vec<_>>(),
        });
        let shown = |table: Table| (!table.is_empty()).then_some(table);
        let content = json!({
            "title": format!("{}: timetable", self.scenario.name),
            "version": env!("CARGO_PKG_VERSION"),
            "verdict": verdict(self),
            "cautions": cautions(self),
            "costs": tables::costs(self),
            "diagrams": diagrams,
            "remarks": remarks,
            "public": tables::public(setup, &self.proposal),
            "fairness": self.fairness.as_ref().map(gains),
            "stations": shown(tables::stations(self)),
            "loads": loads,
            "overtakings": shown(tables::overtakings(setup, &self.proposal)),
            "connections": shown(tables::connections(setup, &self.proposal)),
            "data": embedded_json(&journeys),
        });
        files::write(&folder.join("timetable.html"), page::render("timetable", &content))
    }
}

/// Writes a file for another tool, or else removes the one that stopbench wrote for an earlier timetable. The rest of
/// the output is still of use, so a format that cannot hold the timetable gives only a remark.
fn write_export(folder: &Path, name: &str, signature: &str, export: Result<Export>) -> Result<Vec<String>> {
    let path = folder.join(name);
    match export {
        Ok(Export { bytes, remarks }) => {
            files::write(&path, bytes)?;
            Ok(remarks.iter().map(|remark| format!("in {name}, {remark}")).collect())
        }
        Err(reason) => {
            if std::fs::read(&path).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains(signature)) {
                std::fs::remove_file(&path).in_file(&path)?;
            }
            Ok(vec![format!("there is no {name}: {reason}")])
        }
    }
}

impl fmt::Display for TimetableStudy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (setup, proposal) = (&self.setup, &self.proposal);
        let all: [Table; 5] = [
            tables::public(setup, proposal),
            tables::overtakings(setup, proposal),
            tables::connections(setup, proposal),
            tables::stations(self),
            tables::costs(self),
        ];
        for table in all.iter().filter(|table| !table.is_empty()) {
            writeln!(f, "{}", table.terminal())?;
        }
        writeln!(f, "The pattern is {}.", proposal.timetable.pattern())?;
        verdict(self).into_iter().chain(cautions(self)).try_for_each(|sentence| writeln!(f, "{sentence}"))
    }
}
