//! Stored optima and best-known patterns, so that a run need not find them again.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::cost::improves;
use crate::exact::Bracket;
use crate::problem::Instance;
use crate::support::error::{Cause, Error, InFile, Result, bail};
use crate::support::{files, versioned};

pub(super) const FILE: &str = "references.json";

#[derive(Serialize, Deserialize)]
struct File<E> {
    format: u32,
    references: E,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Entry {
    /// For the reader. The hash alone ties an entry to its instance.
    instance: String,
    hash: String,
    #[serde(flatten)]
    proof: Bracket,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct References {
    /// In the order of the file.
    entries: Vec<Entry>,
    position_by_hash: HashMap<String, usize>,
}

impl References {
    /// Those of the large and the hard suite.
    pub fn built_in() -> Self {
        let files: [&[u8]; 2] = [
            include_bytes!("../../instances/large/references.json"),
            include_bytes!("../../instances/hard/references.json"),
        ];
        let entries = files.map(|json| Self::parse(json).expect("the built-in references are tested").entries);
        Self::of(entries.concat())
    }

    /// Those of a folder, which may have none.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.exists() {
            return Ok(Self::default());
        }
        Self::parse(&std::fs::read(&path).in_file(&path)?).in_file(&path)
    }

    fn parse(json: &[u8]) -> Result<Self> {
        Ok(Self::of(versioned::parse::<File<Vec<Entry>>>(json)?.references))
    }

    fn of(entries: Vec<Entry>) -> Self {
        let mut position_by_hash = HashMap::new();
        for (position, entry) in entries.iter().enumerate() {
            position_by_hash.entry(entry.hash.clone()).or_insert(position);
        }
        Self { entries, position_by_hash }
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let file = File { format: versioned::FORMAT, references: &self.entries };
        files::write(&folder.join(FILE), versioned::pretty(&file))
    }

    /// Takes in other references, as far as they belong to these instances.
    pub fn extend(&mut self, other: &Self, instances: &[Instance]) -> Result<()> {
        for instance in instances {
            if let Some(proof) = other.get(instance)? {
                self.improve(instance, proof)?;
            }
        }
        Ok(())
    }

    /// The reference for an instance with this content, rescored.
    pub fn get(&self, instance: &Instance) -> Result<Option<Bracket>> {
        let Some(&position) = self.position_by_hash.get(&instance.hash()) else { return Ok(None) };
        let proof = &self.entries[position].proof;
        let reference = format!("the reference of {}", instance.name());
        let z = match instance.score(&proof.pattern) {
            Ok(z) => z,
            Err(cause) => bail!(Cause::Malformed => "{reference}: {cause}"),
        };
        if improves(z, proof.z) || improves(proof.z, z) {
            bail!(Cause::Malformed => "{reference} claims Z = {}, but its pattern scores {z}", proof.z);
        }
        let bound = proof.lower_bound;
        if improves(z, bound) || (proof.proven && improves(bound, z)) {
            bail!(Cause::Malformed => "{reference} has Z = {z}, which does not fit its bound of {bound}");
        }
        Ok(Some(Bracket { z, ..proof.clone() }))
    }

    /// Keeps the better pattern and the better bound, and returns them.
    pub fn improve(&mut self, instance: &Instance, new: Bracket) -> Result<Bracket> {
        let old = self.get(instance)?.unwrap_or(new.clone());
        let (lower_bound, proven) = (old.lower_bound.max(new.lower_bound), old.proven || new.proven);
        let better = if new.z < old.z { new } else { old };
        if improves(better.z, lower_bound) {
            let (name, z) = (instance.name(), better.z);
            return Err(Error::BelowOptimum(format!("{name} scores {z}, under its bound of {lower_bound}")));
        }
        let proof = Bracket { lower_bound, proven, ..better };
        self.replace(instance, proof.clone());
        Ok(proof)
    }

    pub fn replace(&mut self, instance: &Instance, proof: Bracket) {
        let entry = Entry { instance: instance.name().to_owned(), hash: instance.hash(), proof };
        match self.position_by_hash.get(&entry.hash) {
            Some(&position) => self.entries[position] = entry,
            None => {
                self.position_by_hash.insert(entry.hash.clone(), self.entries.len());
                self.entries.push(entry);
            }
        }
    }
}
