//! Wording and number formats shared by messages and reports.

/// The candidate closest in spelling to `name`, with its similarity from 0 to 1.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<(&'a str, f64)> {
    // Edit distance is quadratic, and a cell can be megabytes long.
    let key = |text: &str| clip(text, 60).to_lowercase();
    let name = key(name);
    candidates
        .into_iter()
        .map(|candidate| (candidate, strsim::normalized_damerau_levenshtein(&name, &key(candidate))))
        .min_by(|a, b| b.1.total_cmp(&a.1))
}

/// The few candidates most like `name`: first those that contain it, then by spelling.
pub(crate) fn ranked_by_likeness<'a>(name: &str, candidates: &[&'a str], most: usize) -> Vec<&'a str> {
    let wanted = clip(name, 60).to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = clip(candidate, 60).to_lowercase();
        let start: String = candidate.chars().take(wanted.chars().count()).collect();
        let spelling = |text: &str| strsim::normalized_damerau_levenshtein(&wanted, text);
        f64::from(u8::from(candidate.contains(&wanted))) + spelling(&candidate) + spelling(&start)
    };
    let mut ranked: Vec<(f64, &str)> = candidates.iter().map(|&candidate| (likeness(candidate), candidate)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    ranked.dedup();
    ranked.into_iter().take(most).map(|(_, candidate)| candidate).collect()
}

/// `; the nearest is "X"`, or nothing where there is no candidate.
pub(crate) fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, candidates).map_or_else(String::new, |(near, _)| format!("; the nearest is {}", quoted(near)))
}

/// At most `most` characters, ending in an ellipsis where some were cut.
pub(crate) fn clip(text: &str, most: usize) -> String {
    if text.chars().nth(most).is_none() {
        return text.to_owned();
    }
    text.chars().take(most - 1).chain(['…']).collect()
}

/// A character that a terminal could take for a command, or that XML forbids.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// Text on one line, which any terminal, page or chart can show.
pub(crate) fn printable(text: &str) -> String {
    text.replace(is_unprintable, " ")
}

/// A user's text as a message shows it.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(&clip(text, 60)))
}

/// The first few items, and how many more there are.
pub(crate) fn some_of<T: AsRef<str>>(items: &[T], most: usize) -> String {
    let shown: Vec<String> = items.iter().take(most).map(|item| printable(&clip(item.as_ref(), 60))).collect();
    match items.len().saturating_sub(most) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// `1 train`, `2 trains`, `0.5 points`.
pub(crate) fn count<N: std::fmt::Display + PartialEq + From<u8>>(n: N, noun: &str) -> String {
    format!("{n} {noun}{}", if n == N::from(1) { "" } else { "s" })
}

/// A number with fixed decimals, never `-0.0`.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(rest) if rest.bytes().all(|byte| matches!(byte, b'0' | b'.')) => rest.to_owned(),
        _ => text,
    }
}

/// A number for reading: up to six decimals, or an exponent at the extremes.
pub(crate) fn number(value: f64) -> String {
    if value != 0.0 && !(1e-3..1e15).contains(&value.abs()) {
        return format!("{value:.6e}");
    }
    fixed(value, 6).trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Text for a CSV cell. An apostrophe keeps a spreadsheet from running it as a formula.
pub(crate) fn as_spreadsheet_text(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}
