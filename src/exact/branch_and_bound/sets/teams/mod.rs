//! The bound by teams, for travellers who turn up at random.
//!
//! With one level for a pair, the tuning can mix stop sets as if a train and a half served it. The surcharge mends
//! that only once the rides are nearly decided. This bound mends it from the start.
//!
//! The trains that have a choice and serve a pair are its *team*. Each size of team gets levels of its own, and so a
//! bound of its own: paid(k) − Σ gains(k). The pair also gets a *price*. Shared out among a team of k, that gives
//!
//! ```text
//! cost ≥ price − Σ over the team of ((price − paid(k)) / k + gain(k))
//! ```
//!
//! A ride's *fee* is the highest that this term is for any k, so cost ≥ price − Σ fees whatever the team. A team of
//! one needs no levels, since its cost is known. The price is never above the cost without a team.
//!
//! The trains can then be looked at one by one, as before, with their fees in place of their gains. That leaves
//! about half of the gap, and a step takes several times as long.
//!
//! Read `bound.rs` first. `setting.rs` has what the node fixes, and `terms.rs` the prices and levels that are tuned.
//! `fees.rs` works out one group's fees, and `table.rs` adds them up for many stop sets at once.

mod bound;
mod fees;
mod setting;
mod table;
mod terms;

pub(super) use bound::TeamBound;
