//! Times of day, as seconds from midnight. As in any timetable, the hours go on past 24.

/// The most hours in a time. It keeps every sum of times far from overflow.
const MOST_HOURS: i64 = 9999;

/// Reads `6:30` or `06:30:15`.
pub(crate) fn parse(text: &str) -> Option<i64> {
    let number = |digits: &str, most: i64| {
        let is_plain = digits.bytes().all(|digit| digit.is_ascii_digit());
        digits.parse::<i64>().ok().filter(|&value| is_plain && value <= most)
    };
    let mut parts = text.trim().split(':');
    let (hours, minutes) = (number(parts.next()?, MOST_HOURS)?, number(parts.next()?, 59)?);
    let seconds = parts.next().map_or(Some(0), |seconds| number(seconds, 59))?;
    parts.next().is_none().then_some(3600 * hours + 60 * minutes + seconds)
}

/// `06:30:15`.
pub(crate) fn full(seconds: i64) -> String {
    let (sign, seconds) = (if seconds < 0 { "-" } else { "" }, seconds.abs());
    format!("{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// `06:30`, with the seconds only if there are any.
pub(crate) fn short(seconds: i64) -> String {
    let text = full(seconds);
    if seconds % 60 == 0 { text[..text.len() - 3].to_owned() } else { text }
}
