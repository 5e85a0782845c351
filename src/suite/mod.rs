//! Sets of problems: those that are built in, generated ones and a user's folder, with their reference values.
//!
//! Start with `problems`.

mod contents;
mod design;
mod family;
mod folder;
mod hard;
mod keep;
mod problems;
mod prove;
mod references;
mod source;

#[cfg(feature = "cli")]
pub(crate) use design::DESIGNS;
pub(crate) use design::is_of_hard;
pub use family::Family;
pub use keep::Improvement;
pub use problems::Suite;
pub use prove::ReferenceValue;
pub(crate) use references::References;
pub(crate) use source::Source;
