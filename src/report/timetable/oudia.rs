//! A day's timetable as a file of OuDia 1.02, the timetable editor that is used in Japan.
//!
//! The file is lines of `key=value` in Shift_JIS. A line `Name.` opens a group, and a line `.` closes it. Its keys are
//! Japanese: rosen is a line, eki a station, ressya a train, syubetsu a category, jikoku a time and dia a timetable.
//! Kudari, or down, is the direction in which the stations are listed, and nobori the other.

use encoding_rs::SHIFT_JIS;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::export::{self, CATEGORIES, Export};
use super::service::{self, Run, ServiceHours};
use crate::support::clock;
use crate::support::error::{Result, bail};
use crate::support::text::{printable, quoted, some_of};
use crate::timetable::{Call, Circulation, TimetableStudy};

const DAY: i64 = 86_400;
/// For each category: black and red, as 00BBGGRR.
const COLOURS: [&str; 2] = ["00000000", "000000FF"];
/// By this, a file that stopbench wrote is known.
pub(super) const SIGNATURE: &str = "FileTypeAppComment=stopbench";

pub(super) fn export(study: &TimetableStudy, circulation: &Circulation, hours: ServiceHours) -> Result<Export> {
    let timetable = &study.proposal.timetable;
    let steps = timetable.trains().iter().flat_map(|calls| calls.windows(2));
    if steps
        .flat_map(|two| [two[0].departure - two[0].arrival, two[1].arrival - two[0].departure])
        .any(|step| step >= DAY)
    {
        bail!("OuDia's times have no date, and a train takes a day or more from one of its times to the next");
    }
    let mut remarks = Vec::new();
    let hours = within_a_day(hours.span(study), study.setup.cycle, &mut remarks);
    let runs = service::runs(study, circulation, hours)?;
    let stations = writable_names(study.setup.names(), "station", &mut remarks);
    let trains = writable_names(timetable.names(), "train", &mut remarks);

    let mut lines = vec!["FileType=OuDia.1.02".to_owned(), "Rosen.".to_owned()];
    lines.push(format!("Rosenmei={}", writable(&study.scenario.name)));
    lines.extend(stations.iter().enumerate().flat_map(|(index, name)| station(name, index, stations.len())));
    lines.extend(CATEGORIES.into_iter().zip(COLOURS).flat_map(|(name, colour)| category(name, colour)));
    lines.extend(["Dia.", "DiaName=Proposal"].map(String::from));
    for is_mirrored in [false, true] {
        // By custom, down trains have the odd numbers and up trains the even ones.
        let numbers = (1 + usize::from(is_mirrored)..).step_by(2);
        let own = runs.iter().filter(|run| run.train.is_mirrored == is_mirrored).zip(numbers);
        let groups = own.flat_map(|(run, number)| {
            train(run, number, &trains[run.train.train], &run.calls(study, circulation), stations.len())
        });
        lines.extend(group(direction(is_mirrored), groups));
    }
    let notes: Vec<String> = export::notes(study, circulation, &remarks).iter().map(|note| writable(note)).collect();
    lines.extend([
        ".".to_owned(),
        format!("KitenJikoku={}00", hours.0 % DAY / 3600),
        "DiagramDgrYZahyouKyoriDefault=60".to_owned(),
        // The space keeps the backslash from a character whose second byte is one, after which readers drop it.
        format!("Comment={}", notes.join(" \\n")),
    ]);
    lines.extend([".", "DispProp.", ".", SIGNATURE, ""].map(String::from));
    Ok(Export { bytes: SHIFT_JIS.encode(&lines.join("\r\n")).0.into_owned(), remarks })
}

/// OuDia's clock goes round once, so the trains of a second day would lie on those of the first.
fn within_a_day((from, until): (i64, i64), cycle: i64, remarks: &mut Vec<String>) -> (i64, i64) {
    let latest = from + DAY / cycle * cycle;
    if until > latest {
        remarks.push(format!("no train starts after {}, since OuDia holds only one day", clock::short(latest)));
    }
    (from, until.min(latest))
}

fn group(name: &str, lines: impl IntoIterator<Item = String>) -> Vec<String> {
    [format!("{name}.")].into_iter().chain(lines).chain([".".to_owned()]).collect()
}

fn direction(is_mirrored: bool) -> &'static str {
    if is_mirrored { "Nobori" } else { "Kudari" }
}

fn station(name: &str, index: usize, stations: usize) -> Vec<String> {
    // The line's ends show the arrivals of the direction that ends there, and other stations show both times.
    let (times_shown, size) = match index {
        0 => ("NoboriChaku", "Syuyou"),
        _ if index == stations - 1 => ("KudariChaku", "Syuyou"),
        _ => ("Hatsuchaku", "Ippan"),
    };
    let times_shown = format!("Ekijikokukeisiki=Jikokukeisiki_{times_shown}");
    group("Eki", [format!("Ekimei={name}"), times_shown, format!("Ekikibo=Ekikibo_{size}")])
}

fn category(name: &str, colour: &str) -> Vec<String> {
    let lines = [
        format!("Syubetsumei={name}"),
        format!("Ryakusyou={}", &name[..3]),
        format!("JikokuhyouMojiColor={colour}"),
        "JikokuhyouFontIndex=0".to_owned(),
        format!("DiagramSenColor={colour}"),
        "DiagramSenStyle=SenStyle_Jissen".to_owned(),
        "StopMarkDrawType=EStopMarkDrawType_DrawOnStop".to_owned(),
    ];
    group("Ressyasyubetsu", lines)
}

fn train(run: &Run, number: usize, name: &str, calls: &[Call], stations: usize) -> Vec<String> {
    let entry = |(index, call): (usize, &Call)| match index {
        0 => format!("1;{}", time(call.departure)),
        _ if index == calls.len() - 1 => format!("1;{}/", time(call.arrival)),
        _ if call.stops => format!("1;{}/{}", time(call.arrival), time(call.departure)),
        _ => format!("2;{}", time(call.departure)),
    };
    // Each station before the train's first, in its own direction, has an empty entry.
    let before = if run.train.is_mirrored { stations - 1 - calls[0].station } else { calls[0].station };
    let entries: Vec<String> = calls.iter().enumerate().map(entry).collect();
    let lines = [
        format!("Houkou={}", direction(run.train.is_mirrored)),
        format!("Syubetsu={}", export::category(calls)),
        format!("Ressyabangou={number}"),
        format!("Ressyamei={name}"),
        format!("EkiJikoku={}{}", ",".repeat(before), entries.join(",")),
        format!("Bikou=set {}", run.set + 1),
    ];
    group("Ressya", lines)
}

/// `60530` for 06:05:30. After midnight the hours begin again.
fn time(seconds: i64) -> String {
    format!("{}{:02}{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60)
}

/// The names as the file can hold them. One that no longer tells which is meant gets its number as well.
fn writable_names(names: &[String], what: &str, remarks: &mut Vec<String>) -> Vec<String> {
    let mut written: Vec<String> = names.iter().map(|name| writable(name)).collect();
    let (plain, mut changes) = (written.clone(), Vec::new());
    for (index, name) in names.iter().enumerate().filter(|&(index, name)| plain[index] != *name) {
        let is_shared = |text: &String, all: &[String]| all.iter().filter(|other| *other == text).count() > 1;
        let mut is_unclear = plain[index].contains('?') || is_shared(&plain[index], &plain);
        while is_unclear {
            written[index] += &format!(" ({})", index + 1);
            is_unclear = is_shared(&written[index], &written);
        }
        changes.push(format!("{} for {}", quoted(&written[index]), quoted(name)));
    }
    if !changes.is_empty() {
        remarks.push(format!("Shift_JIS cannot hold every {what}'s name, so it has {}", some_of(&changes, 3)));
    }
    written
}

/// Text on one line in the characters of Shift_JIS. Others lose their accents, or failing that become question marks.
fn writable(text: &str) -> String {
    let is_held = |text: &str| !SHIFT_JIS.encode(text).2;
    let replacement = |character: char| match character {
        // The single byte that Shift_JIS has for these two begins an escape in OuDia.
        '\\' => "＼".to_owned(),
        '¥' => "￥".to_owned(),
        '–' | '—' => "-".to_owned(),
        'ß' => "ss".to_owned(),
        // Windows, whose Shift_JIS this is, has only the second of the two wave dashes.
        '〜' => "～".to_owned(),
        _ if is_held(&character.to_string()) => character.to_string(),
        _ => {
            let bare: String = character.nfkd().filter(|&part| !is_combining_mark(part)).collect();
            if is_held(&bare) && !bare.contains(['\\', '¥']) { bare } else { "?".to_owned() }
        }
    };
    printable(text).nfc().map(replacement).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_shift_jis_cannot_hold_stay_apart_and_are_reported() {
        let names =
            ["Zürich", "Zurich", "Zurich (1)", "서울", "부산", "十条", "St. A=B, C.", "a\\n", "Genève–Aéroport"];
        let mut remarks = Vec::new();
        let written = writable_names(&names.map(String::from), "station", &mut remarks);
        let expected = [
            "Zurich (1) (1)",
            "Zurich",
            "Zurich (1)",
            "?? (4)",
            "?? (5)",
            "十条",
            "St. A=B, C.",
            "a＼n",
            "Geneve-Aeroport",
        ];
        assert_eq!(written, expected);
        assert!(remarks[0].contains("\"?? (4)\" for \"서울\"") && remarks[0].ends_with("and 2 more"), "{remarks:?}");
    }

    #[test]
    fn any_text_becomes_one_line_of_shift_jis_without_an_escape() {
        let text = writable(&('\0'..='\u{10100}').collect::<String>());
        let (bytes, _, has_failed) = SHIFT_JIS.encode(&text);
        assert!(!has_failed && !SHIFT_JIS.decode(&bytes).0.contains(['\\', '\n', '\r', '\0']));
    }
}
