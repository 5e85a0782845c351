//! Long lists: an origin, a destination and their trips on each row.
//!
//! `header.rs` finds the header, `headings.rs` says what its words mean, and `columns.rs` chooses the columns.
//! `body.rs` picks the rows, `categories.rs` finds the totals among them, and `read.rs` hands the rest to the tally.

mod body;
mod categories;
mod columns;
mod header;
mod headings;
mod read;

pub(super) use body::Body;
pub(super) use header::{Header, TOP_ROWS, has_header, row_with_given_names};
pub(super) use headings::{has_word, words};
pub(super) use read::read;
