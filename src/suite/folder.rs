//! A suite as a folder of instance files and demand matrices.

use std::path::{Path, PathBuf};

use super::contents::{Contents, file_name, problem_name};
use super::design::Design;
use super::hard;
use super::problems::Suite;
use super::references::{self, References};
use super::source::Source;
use crate::input::{TableOptions, to_toml};
use crate::problem::{ModelOptions, Scenario};
use crate::support::error::{Cause, Error, InFile, Result, bail};
use crate::support::files;
use crate::support::message::{Message, Setting};
use crate::support::text::{printable, quoted, some_of};

const TRAINS: Setting = Setting("trains");
/// The most files that a remark names.
const MOST_NAMED: usize = 5;

impl Suite {
    /// Every `.toml` file in a folder, each named after its file.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self> {
        Self::read_folder(folder.as_ref(), &ModelOptions::default(), None).map_err(Error::as_released)
    }

    /// Writes an instance file for each problem.
    ///
    /// ```
    /// use stopbench::{Family, Suite};
    /// let folder = tempfile::tempdir().unwrap();
    /// let suite = Suite::generate(20, 5, &[Family::Gravity, Family::OneEnd], 7)?;
    /// suite.write(&folder)?;
    /// assert_eq!(Suite::load(&folder)?.instances(), suite.instances());
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let mut names = self.instances().iter().map(|instance| instance.name());
        if let Some(name) = names.find(|name| name.starts_with('.') || name.contains(['/', '\\', ':'])) {
            bail!("{} cannot be a file's name; rename that instance", quoted(name));
        }
        files::prepare_folder(folder.as_ref(), &[])?;
        for instance in self.instances() {
            files::write(&folder.as_ref().join(format!("{}.toml", instance.name())), to_toml(instance))?;
        }
        Ok(())
    }

    /// The built-in suite `paper`, `large` or `hard`, or else a folder of instances, with `options` laid over each
    /// problem's cost model.
    ///
    /// ```
    /// use stopbench::{Model, ModelOptions, Suite};
    /// let suite = Suite::open("paper", &ModelOptions::default().gamma(0.5))?;
    /// assert!(suite.instances().iter().all(|problem| matches!(problem.model(), Model::Passenger(_))));
    /// assert!(Suite::open("no-such-folder", &ModelOptions::default()).is_err());
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn open(name_or_folder: impl AsRef<Path>, options: &ModelOptions) -> Result<Self> {
        Self::open_with_trains(name_or_folder, options, None)
    }

    /// The same, but with `trains` a folder's demand matrices are problems too, each with that many trains and named
    /// after its file. Instances keep their own trains, and a table that one of them names is not taken again.
    ///
    /// ```
    /// use stopbench::{ModelOptions, Suite};
    /// let folder = tempfile::tempdir()?;
    /// std::fs::write(folder.path().join("valley.csv"), ",A,B,C\nA,0,5,40\nB,5,0,10\nC,40,10,0\n")?;
    /// let suite = Suite::open_with_trains(&folder, &ModelOptions::default(), Some(2))?;
    /// assert_eq!((suite.instances()[0].name(), suite.instances()[0].trains()), ("valley", 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_with_trains(
        name_or_folder: impl AsRef<Path>,
        options: &ModelOptions,
        trains: Option<usize>,
    ) -> Result<Self> {
        let name = name_or_folder.as_ref();
        match name.to_str().and_then(Design::named) {
            Some(design) if trains.is_some() => {
                let name = design.name;
                bail!("{TRAINS} is for a folder of demand matrices; the problems of the suite {name} have their own")
            }
            Some(design) => {
                let mut suite = design.draw(0).under_options(options)?;
                suite.source = Source::new(name, options, None);
                Ok(suite)
            }
            None if name.is_dir() => Self::read_folder(name, options, trains),
            None => {
                let (name, known) = (name.to_string_lossy(), Design::names());
                let advice = format!("give {} or a folder of instances or demand matrices", known.join(", "));
                bail!(Cause::unknown(&name, known) => "there is no suite {}; {advice}", quoted(&name))
            }
        }
    }

    pub(crate) fn read_folder(folder: &Path, options: &ModelOptions, trains: Option<usize>) -> Result<Self> {
        let contents = Contents::of(folder)?;
        let left_out = left_out(&contents, trains).in_file(folder)?;
        let (mut files, mut instances, mut remarks) = (Vec::new(), Vec::new(), Vec::new());
        let mut add = |path: &PathBuf, mut scenario: Scenario| -> Result<()> {
            scenario.model.apply(options)?;
            instances.push(scenario.instance()?);
            remarks.append(&mut scenario.remarks);
            files.push(path.clone());
            Ok(())
        };
        for path in &contents.instances {
            add(path, read_instance(path)?)?;
        }
        if let Some(trains) = trains {
            contents.tables.iter().try_for_each(|path| add(path, read_table(path, trains)?))?;
        }
        remarks.extend(left_out);
        let absolute = folder.canonicalize().in_file(folder)?;
        let name = printable(&absolute.file_name().unwrap_or("suite".as_ref()).to_string_lossy());
        let mut suite = Self::checked(name, instances).in_file(folder)?;

        let (stored, stored_in) = (References::read(folder)?, folder.join(references::FILE));
        let mut references = std::mem::take(&mut suite.references);
        references.extend(&stored, suite.instances()).in_file(&stored_in)?;
        files.push(stored_in);
        (suite.references, suite.files, suite.remarks) = (references, files, remarks);
        suite.source = Source::new(folder, options, trains);
        Ok(suite)
    }

    /// Whether the folder has instances, or the demand tables that this suite was read from.
    pub(super) fn has_problems_in(&self, folder: &Path) -> bool {
        let Contents { instances, tables, .. } = Contents::of(folder).unwrap_or_default();
        let own = Vec::from_iter(self.files.iter().filter_map(|file| file.canonicalize().ok()));
        !instances.is_empty() || tables.iter().any(|table| table.canonicalize().is_ok_and(|table| own.contains(&table)))
    }
}

fn read_instance(path: &Path) -> Result<Scenario> {
    let mut scenario = Scenario::read(path, &TableOptions::default())?;
    scenario.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    scenario.run_effort = scenario.run_effort.or(hard::implied_effort(&scenario));
    Ok(scenario)
}

fn read_table(path: &Path, trains: usize) -> Result<Scenario> {
    let with_advice = |error: Error| match error.message().settings().is_empty() {
        true => error,
        false => error.adding(". In a suite, a table gets such settings from an instance file that names it"),
    };
    let mut scenario = Scenario::read(path, &TableOptions::default()).map_err(with_advice)?;
    scenario.name = problem_name(path);
    scenario.set_trains(trains)?;
    Ok(scenario)
}

/// Remarks on the files that `trains` does not reach. It is an error if it reaches none, or if none is a problem.
fn left_out(Contents { instances, tables, others }: &Contents, trains: Option<usize>) -> Result<Vec<Message>> {
    let names = |paths: &[PathBuf]| some_of(&Vec::from_iter(paths.iter().map(|path| file_name(path))), MOST_NAMED);
    let mut remarks = Vec::new();
    match trains {
        None if tables.is_empty() => {}
        None if instances.is_empty() => bail!(
            Cause::Missing =>
            "the suite has no instances (.toml files); to take its demand matrices as problems, give {TRAINS}"
        ),
        None => remarks.push(format!("left out {}; with {TRAINS}, demand matrices are problems too", names(tables))),
        Some(_) if tables.is_empty() => bail!(
            Cause::Missing =>
            "{TRAINS} is for demand matrices, such as CSV files, and the folder has none that no instance names"
        ),
        Some(_) => {
            if !instances.is_empty() {
                remarks.push(format!("{TRAINS} is for the demand matrices; the instances keep their own trains"));
            }
            if !others.is_empty() {
                remarks.push(format!("left out {}: a demand table has an ending such as .csv", names(others)));
            }
        }
    }
    Ok(remarks.into_iter().map(Message::from).collect())
}
