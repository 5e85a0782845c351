//! Showing a call's progress on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::support::control::{Control, Progress};
use crate::support::text::{fixed, number};

const BAR: &str = "{prefix:8} {bar:40} {pos}/{len}  {elapsed}  {msg}";
const SPINNER: &str = "{spinner} {elapsed}  {msg}";

/// Runs `work` with a handle whose reports are drawn on standard error, and clears them afterwards.
pub(super) fn shown<T>(control: &Control, work: impl FnOnce(&Control) -> T) -> T {
    let bar = ProgressBar::new(0).with_style(style(SPINNER)).with_finish(ProgressFinish::AndClear);
    if bar.is_hidden() {
        return work(control);
    }
    bar.enable_steady_tick(Duration::from_millis(100));
    let drawn = bar.clone();
    let result = work(&control.clone().on_progress(move |progress| draw(&drawn, progress)));
    bar.finish_and_clear();
    result
}

fn draw(bar: &ProgressBar, progress: &Progress) {
    match progress {
        Progress::Steps { stage, done: 0, total } => {
            bar.reset();
            bar.set_style(style(BAR));
            bar.set_prefix(*stage);
            bar.set_message("");
            bar.set_length(*total as u64);
        }
        Progress::Steps { .. } => bar.inc(1),
        Progress::Bound { problem, z, lower_bound } => {
            let gap = if *z > 0.0 { 100.0 * (z - lower_bound) / z } else { 0.0 };
            let (z, bound, gap) = (number(*z), number(*lower_bound), fixed(gap, 2));
            bar.set_message(format!("{problem}: best {z}  bound {bound}  gap {gap}%"));
        }
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are fixed")
}
