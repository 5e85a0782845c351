//! Hashes that identify instances, runs and code.

use sha2::{Digest as _, Sha256};

/// SHA-256 over a sequence of fields. Each is length-prefixed, so fields cannot run together.
#[derive(Clone, Default)]
pub(crate) struct Digest(Sha256);

impl Digest {
    pub fn bytes(mut self, field: impl AsRef<[u8]>) -> Self {
        self.0.update((field.as_ref().len() as u64).to_le_bytes());
        self.0.update(field);
        self
    }

    pub fn whole(self, field: u64) -> Self {
        self.bytes(field.to_le_bytes())
    }

    pub fn reals(self, fields: &[f64]) -> Self {
        self.bytes(fields.iter().flat_map(|field| field.to_le_bytes()).collect::<Vec<u8>>())
    }

    /// The first 128 bits, in hexadecimal.
    pub fn hex(self) -> String {
        format!("{:032x}", self.prefix())
    }

    /// 31 bits, which the generator of any language takes as a seed.
    pub fn seed(self) -> u64 {
        (self.prefix() >> 97) as u64
    }

    fn prefix(self) -> u128 {
        self.0.finalize().iter().take(16).fold(0, |value, &byte| value << 8 | u128::from(byte))
    }
}
