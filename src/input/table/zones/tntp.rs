//! The trip tables of the Transportation Networks for Research collection.
//!
//! After tags such as `<NUMBER OF ZONES> 3`, each `Origin 1` is followed by entries such as `2 : 10.0;`.

use super::words::Word;
use crate::input::table::limits::{MOST_NAMES, too_many_names};
use crate::input::table::options::TableOptions;
use crate::input::table::stations::Listing;
use crate::input::table::tally::{Reading, Tally};
use crate::support::error::{Cause, Result, bail};
use crate::support::text::number;

/// The declared total is rounded, so the trips may differ from it by this share.
const TOTAL_TOLERANCE: f64 = 1e-3;
const COMMENT: char = '~';

pub(super) fn is_opening(line: &str) -> bool {
    ["<NUMBER OF ZONES>", "<TOTAL OD FLOW>", "<END OF METADATA>"]
        .iter()
        .any(|tag| after(line.trim_start(), tag).is_some())
}

/// What follows `start`, whatever its case.
fn after<'a>(text: &'a str, start: &str) -> Option<&'a str> {
    text.split_at_checked(start.len()).filter(|(head, _)| head.eq_ignore_ascii_case(start)).map(|(_, rest)| rest.trim())
}

pub(super) fn read(text: &str, options: &TableOptions) -> Result<Reading> {
    let lines = Word::lines(text, COMMENT).skip_while(|line| !line.text.starts_with('<'));
    let metadata = |tag: &str| {
        let mut tags = lines.clone().take_while(|line| line.text.starts_with('<'));
        tags.find_map(|line| Some(Word { text: after(line.text, tag)?, ..line }))
    };
    if metadata("<NUMBER OF LINKS>").is_some() {
        bail!(Cause::UnsupportedFormat => "this is a TNTP network, which holds links; the demand is in the trips file");
    }
    let Some(zones) = metadata("<NUMBER OF ZONES>") else {
        bail!(Cause::Malformed => "the TNTP file does not give its <NUMBER OF ZONES>");
    };
    let zones = zones.whole_number("a number of zones")?;
    if zones > MOST_NAMES {
        return Err(too_many_names());
    }
    // A few files count their zones from 0.
    let first_zone = usize::from(!lines.clone().any(|line| after(line.text, "Origin") == Some("0")));
    let codes: Vec<String> = (first_zone..first_zone + zones).map(|code| code.to_string()).collect();
    let names: Vec<&str> = codes.iter().map(String::as_str).collect();
    let zone = |word: Word| match word.whole_number("a zone's number")?.checked_sub(first_zone) {
        Some(zone) if zone < zones => Ok(zone),
        _ => Err(word.error(format_args!("which is not one of the file's {zones} zones"))),
    };

    let mut tally = Tally::new(&names, Listing::Ordered, options)?;
    let (mut origin, mut total) = (None, 0.0);
    for line in lines.clone().skip_while(|line| line.text.starts_with('<')) {
        if let Some(text) = after(line.text, "Origin") {
            origin = Some(zone(Word { text, ..line })?);
            continue;
        }
        let Some(from) = origin else { return Err(line.error("before any line that names an Origin")) };
        for text in line.text.split(';').map(str::trim).filter(|entry| !entry.is_empty()) {
            let Some((to, trips)) = text.split_once(':') else {
                return Err(Word { text, ..line }.error("which is not DESTINATION : TRIPS"));
            };
            let trips = Word { text: trips.trim(), ..line }.amount("a number of trips", options)?;
            tally.add(from, zone(Word { text: to.trim(), ..line })?, trips);
            total += trips;
        }
    }

    let mut remarks = Vec::new();
    let declared = metadata("<TOTAL OD FLOW>").map(|word| word.amount("a number of trips", options)).transpose()?;
    if let Some(declared) = declared.filter(|declared| (declared - total).abs() > TOTAL_TOLERANCE * declared) {
        let (declared, total) = (number(declared), number(total));
        remarks.push(format!("warning: the file declares {declared} trips but holds {total}; it may be cut short"));
    }
    tally.finish("a TNTP matrix", remarks)
}
