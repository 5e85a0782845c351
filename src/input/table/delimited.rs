//! Text tables: commas, semicolons, tabs, bars or spaces between the cells.

use super::grid::Grid;
use crate::support::error::{Error, Result, bail};

pub(super) fn read(text: &str) -> Result<Grid> {
    // Excel's own way of naming the separator.
    let first_line = text.lines().next().unwrap_or_default().trim_matches('"');
    let declared = first_line.strip_prefix("sep=").filter(|rest| rest.len() == 1).map(|rest| rest.as_bytes()[0]);
    let separator = declared.unwrap_or_else(|| detect(text));
    let text = without_padding(text, separator)?;

    let mut grid = Grid::default();
    grid.point_is_usual = separator == b',';
    let mut reader = reader(&text, separator);
    let (mut record, mut line, mut counted) = (csv::StringRecord::new(), 1, 0);
    while reader.read_record(&mut record).map_err(|cause| Error::Invalid(cause.to_string()))? {
        // The reader's own line count leaves out the empty lines before a record.
        let after_last = record.position().map_or(0, |position| position.byte() as usize);
        let start = after_last + text[after_last..].iter().take_while(|&&byte| byte == b'\n').count();
        line += text[counted..start].iter().filter(|&&byte| byte == b'\n').count();
        counted = start;
        if line == 1 && declared.is_some() {
            continue;
        }
        for (column, field) in record.iter().enumerate() {
            // ="007" and '007 are how spreadsheets are made to keep text as text.
            let kept = field.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
            let kept = kept.or(field.strip_prefix('\'').filter(|rest| rest.starts_with(|c: char| !c.is_alphabetic())));
            grid.push(line, column, kept.unwrap_or(field), false)?;
        }
        grid.end_line(line, record.len());
    }
    Ok(grid)
}

fn reader(text: &[u8], separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text)
}

/// Commas also stand inside numbers and names, so any other separator that splits most lines goes first.
fn detect(text: &str) -> u8 {
    const SEPARATORS: [u8; 4] = *b"\t;|,";
    let sample = &text[..text.floor_char_boundary(1 << 20)];
    let lines: Vec<&str> = sample.lines().filter(|line| !line.trim_start().starts_with('#')).take(300).collect();
    let sample = lines.join("\n");
    let split = SEPARATORS.map(|separator| {
        // A tab after a comma is padding.
        let padded = |record: &csv::ByteRecord| separator == b'\t' && matches!(record[0].last(), Some(b',' | b';'));
        let records = reader(sample.as_bytes(), separator).into_byte_records().flatten();
        records.filter(|record| record.len() >= 3 && !padded(record)).count()
    });
    let most = split.into_iter().max().unwrap_or(0);
    let spaced = lines.iter().filter(|line| line.split(' ').filter(|word| !word.is_empty()).count() >= 3).count();
    match SEPARATORS.into_iter().zip(split).find(|&(_, lines)| lines > 0 && 2 * lines >= most) {
        Some((separator, _)) => separator,
        None => SEPARATORS
            .into_iter()
            .find(|&separator| spaced < 2 && sample.as_bytes().contains(&separator))
            .unwrap_or(b' '),
    }
}

/// Drops the blanks before each field, which would hide its opening quote, and checks that quotes close.
fn without_padding(text: &str, separator: u8) -> Result<Vec<u8>> {
    let mut kept = Vec::with_capacity(text.len());
    let mut opened = None;
    for (number, line) in (1..).zip(text.lines()) {
        let line = if separator == b' ' { line.trim_end() } else { line };
        let (mut at_start, mut just_closed) = (opened.is_none(), false);
        for byte in line.bytes() {
            if at_start && (byte == b' ' || (byte == b'\t' && separator != b'\t')) {
                continue;
            }
            kept.push(byte);
            let closes = byte == b'"' && opened.is_some();
            if closes {
                opened = None;
            } else if byte == b'"' && (at_start || just_closed) {
                opened = Some(number);
            }
            (at_start, just_closed) = (byte == separator && opened.is_none(), closes);
        }
        // A heading may run over a few lines, but not a cell that has swallowed whole rows.
        if opened.is_some_and(|first| number > first && line.bytes().filter(|&byte| byte == separator).count() > 1) {
            break;
        }
        kept.push(b'\n');
    }
    match opened {
        Some(line) => bail!("row {line} opens a quotation mark that is never closed"),
        None => Ok(kept),
    }
}
