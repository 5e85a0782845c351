//! Sets of problems: the two that are built in, and a user's folder.

mod family;
mod references;

use std::collections::HashSet;
use std::path::Path;

pub use family::Family;
pub(crate) use references::References;

use crate::input::{ModelOptions, Source, TableOptions};
use crate::problem::{Instance, Model, check_name};
use crate::support::digest::Digest;
use crate::support::error::{Error, InFile, Result, bail};
use crate::support::text::quoted;

/// A built-in suite: every family at each size.
pub(crate) struct Design {
    pub name: &'static str,
    pub about: &'static str,
    /// Stations, trains, and a mark for a size that stands twice.
    sizes: [(usize, usize, &'static str); 8],
}

pub(crate) const DESIGNS: [Design; 2] = [
    Design {
        name: "paper",
        about: "the paper's 40 problems: 7 to 10 stations, 2 to 5 trains",
        sizes: [(7, 2, ""), (7, 3, ""), (7, 4, ""), (7, 5, ""), (7, 3, "b"), (8, 3, ""), (9, 3, ""), (10, 3, "")],
    },
    Design {
        name: "large",
        about: "40 problems of real size: 12 to 35 stations, 3 to 8 trains, with stored reference values",
        sizes: [(12, 4, ""), (12, 8, ""), (17, 4, ""), (17, 6, ""), (20, 3, ""), (24, 4, ""), (35, 6, ""), (35, 8, "")],
    },
];

impl Design {
    pub fn named(name: &str) -> Option<&'static Self> {
        DESIGNS.iter().find(|design| design.name == name)
    }

    pub fn require(name: &str) -> Result<&'static Self> {
        Self::named(name)
            .ok_or_else(|| Error::Invalid(format!("there is no suite {}; choose paper or large", quoted(name))))
    }

    /// Draws the suite. Seed 0 gives the committed one.
    pub fn draw(&self, seed: u64) -> Suite {
        let problem = |family, (stations, trains, mark)| {
            generate(family, stations, trains, mark, seed).expect("the sizes are valid")
        };
        let instances = self.sizes.iter().flat_map(|&size| Family::ALL.map(|family| problem(family, size)));
        Suite { is_paper: self.name == "paper", ..Suite::new(self.name, instances).expect("the names differ") }
    }
}

/// One generated problem. Its draw depends on the seed and its name alone.
pub(crate) fn generate(family: Family, stations: usize, trains: usize, mark: &str, seed: u64) -> Result<Instance> {
    let name = format!("{stations}x{trains}{mark}-{}", family.name());
    let demand = family.demand(stations, Digest::default().whole(seed).bytes(&name).seed())?;
    let mut instance = Instance::new(name, demand, trains)?;
    instance.family = Some(family.name().to_owned());
    Ok(instance)
}

/// The problems of a comparison, in order of size and name.
#[derive(Clone, Debug)]
pub struct Suite {
    pub(crate) name: String,
    instances: Vec<Instance>,
    /// Whether the paper's Table 1 is comparable.
    pub(crate) is_paper: bool,
    pub(crate) references: References,
}

impl Suite {
    /// The paper's 40 small problems.
    pub fn paper() -> Self {
        DESIGNS[0].draw(0)
    }

    /// 40 problems of 12 to 35 stations.
    pub fn large() -> Self {
        DESIGNS[1].draw(0)
    }

    /// A suite of your own problems, whose names must differ.
    pub fn new(name: impl Into<String>, instances: impl IntoIterator<Item = Instance>) -> Result<Self> {
        let (name, mut instances) = (name.into(), Vec::from_iter(instances));
        check_name("the suite", &name)?;
        if instances.is_empty() {
            bail!("the suite has no instances (.toml files)");
        }
        let mut seen = HashSet::new();
        if let Some(twice) = instances.iter().find(|instance| !seen.insert(instance.name())) {
            bail!("two instances are named {}", quoted(twice.name()));
        }
        instances.sort_by_cached_key(|instance| (instance.stations(), instance.trains(), instance.name().to_owned()));
        Ok(Self { name, instances, is_paper: false, references: References::built_in() })
    }

    /// Every `.toml` file in a folder, each named after its file.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self> {
        Self::read_folder(folder.as_ref(), &ModelOptions::default(), &mut Vec::new())
    }

    /// The problems.
    pub fn instances(&self) -> &[Instance] {
        &self.instances
    }

    /// The same problems under another cost model.
    pub fn with_model(mut self, model: &Model) -> Result<Self> {
        self.is_paper &= *model == Model::StopCount;
        self.instances =
            self.instances.into_iter().map(|instance| instance.with_model(model.clone())).collect::<Result<_>>()?;
        Ok(self)
    }

    /// What `--suite` and the model's flags describe. Remarks on the demand tables go to `remarks`.
    pub(crate) fn open(name: &Path, flags: &ModelOptions, remarks: &mut Vec<crate::Message>) -> Result<Self> {
        let Some(design) = name.to_str().and_then(Design::named) else {
            if !name.is_dir() {
                bail!(
                    "there is no suite {}; give paper, large or a folder of instances",
                    quoted(&name.to_string_lossy())
                );
            }
            return Self::read_folder(name, flags, remarks);
        };
        let mut options = ModelOptions::default();
        options.apply(flags)?;
        design.draw(0).with_model(&options.model()?)
    }

    pub(crate) fn read_folder(folder: &Path, flags: &ModelOptions, remarks: &mut Vec<crate::Message>) -> Result<Self> {
        let entries = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<std::path::PathBuf> = entries.in_file(folder)?;
        let hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        paths.retain(|path| {
            !hidden(path) && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        });
        paths.sort();
        let mut instances = Vec::new();
        for path in paths {
            let mut source = Source::read(&path, &TableOptions::default())?;
            source.model.apply(flags)?;
            source.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            instances.push(source.instance()?);
            remarks.append(&mut source.remarks);
        }
        let absolute = folder.canonicalize().in_file(folder)?;
        let name = crate::support::text::printable(&absolute.file_name().unwrap_or("suite".as_ref()).to_string_lossy());
        let mut suite = Self::new(name, instances).in_file(folder)?;
        suite.references.extend(References::read(folder)?, &suite.instances).in_file(&folder.join(references::FILE))?;
        Ok(suite)
    }
}
