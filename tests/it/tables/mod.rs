//! Demand tables: each reads as the clean file does, or is refused with the cause.

mod counts;
mod faults;
mod layouts;
mod lists;
mod packing;
