//! Stored optima and best-known patterns, so that a run need not find them again.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::cost::improves;
use crate::exact::Proof;
use crate::problem::Instance;
use crate::support::error::{Error, InFile, Result, bail};
use crate::support::{files, versioned};

pub(super) const FILE: &str = "references.json";

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Entry {
    /// For the reader. The hash alone ties an entry to its instance.
    instance: String,
    hash: String,
    #[serde(flatten)]
    proof: Proof,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct References {
    format: u32,
    references: Vec<Entry>,
}

impl References {
    pub fn none() -> Self {
        Self { format: versioned::FORMAT, references: Vec::new() }
    }

    /// Those of the large suite.
    pub fn built_in() -> Self {
        versioned::parse(include_bytes!("../../instances/large/references.json"))
            .expect("the built-in references are tested")
    }

    /// Those of a folder, which may have none.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.exists() {
            return Ok(Self::none());
        }
        versioned::parse(&std::fs::read(&path).in_file(&path)?).in_file(&path)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        files::write(&folder.join(FILE), versioned::pretty(self))
    }

    /// Takes in other references, as far as they belong to these instances.
    pub fn extend(&mut self, other: Self, instances: &[Instance]) -> Result<()> {
        for instance in instances {
            if let Some(proof) = other.get(instance)? {
                self.improve(instance, proof)?;
            }
        }
        Ok(())
    }

    /// The reference for an instance with this content, rescored.
    pub fn get(&self, instance: &Instance) -> Result<Option<Proof>> {
        let hash = instance.hash();
        let Some(Entry { proof, .. }) = self.references.iter().find(|entry| entry.hash == hash) else {
            return Ok(None);
        };
        let name = instance.name();
        let z = instance
            .score(&proof.pattern)
            .map_err(|cause| Error::Invalid(format!("the reference of {name}: {cause}")))?;
        if improves(z, proof.z) || improves(proof.z, z) {
            bail!("the reference of {name} claims Z = {}, but its pattern scores {z}", proof.z);
        }
        if improves(z, proof.lower_bound) || (proof.proven && improves(proof.lower_bound, z)) {
            bail!("the reference of {name} has Z = {z}, which does not fit its bound of {}", proof.lower_bound);
        }
        Ok(Some(Proof { z, ..proof.clone() }))
    }

    /// Keeps the better pattern and the better bound, and returns them.
    pub fn improve(&mut self, instance: &Instance, new: Proof) -> Result<Proof> {
        let old = self.get(instance)?.unwrap_or(new.clone());
        let (lower_bound, proven) = (old.lower_bound.max(new.lower_bound), old.proven || new.proven);
        let proof = Proof { lower_bound, proven, ..if new.z < old.z { new } else { old } };
        if improves(proof.z, lower_bound) {
            return Err(Error::BelowOptimum(format!(
                "{} scores {}, under its bound of {lower_bound}",
                instance.name(),
                proof.z
            )));
        }
        self.replace(instance, proof.clone());
        Ok(proof)
    }

    pub fn replace(&mut self, instance: &Instance, proof: Proof) {
        let entry = Entry { instance: instance.name().to_owned(), hash: instance.hash(), proof };
        match self.references.iter_mut().find(|old| old.hash == entry.hash) {
            Some(old) => *old = entry,
            None => self.references.push(entry),
        }
    }
}
