//! Numbering the different names in a table.

use std::collections::HashMap;

use super::limits::{MOST_NAME_BYTES, MOST_NAMES, too_many_names};
use crate::input::names::key;
use crate::support::error::Result;

/// Gives all the spellings of a name one number, and works out each spelling's [`key`] only once.
#[derive(Default)]
pub(super) struct Dictionary<'a> {
    by_text: HashMap<&'a str, usize>,
    by_key: HashMap<String, usize>,
    key_bytes: usize,
    /// Each name as it was first spelt.
    pub names: Vec<&'a str>,
}

impl<'a> Dictionary<'a> {
    /// The name's number, from 0 in the order in which names were added.
    pub fn add(&mut self, text: &'a str) -> Result<usize> {
        if let Some(number) = self.get(text) {
            return Ok(number);
        }
        let key = key(text);
        self.key_bytes += key.len();
        if self.by_text.len() >= MOST_NAMES || self.key_bytes > MOST_NAME_BYTES {
            return Err(too_many_names());
        }
        let number = *self.by_key.entry(key).or_insert(self.names.len());
        if number == self.names.len() {
            self.names.push(text);
        }
        self.by_text.insert(text, number);
        Ok(number)
    }

    /// The number of a spelling that was added.
    pub fn get(&self, text: &str) -> Option<usize> {
        self.by_text.get(text).copied()
    }

    /// The number of a name that was added in any spelling.
    pub fn find(&self, text: &str) -> Option<usize> {
        self.get(text).or_else(|| self.by_key.get(&key(text)).copied())
    }
}
