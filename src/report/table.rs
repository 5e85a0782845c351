//! A table, and each format that it is written in. Users' text is escaped here and in `latex.rs`, and nowhere else.

use std::collections::BTreeSet;

use unicode_width::UnicodeWidthStr;

use crate::support::text::{as_spreadsheet_text, fixed};

#[derive(Clone, Default, serde::Serialize)]
pub(crate) struct Table {
    pub title: String,
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Vec<String>>,
    pub notes: Vec<String>,
    /// The row and the column of each cell that LaTeX sets in bold.
    #[serde(skip)]
    pub(super) bold: BTreeSet<(usize, usize)>,
}

#[derive(Clone, serde::Serialize)]
pub(super) struct Column {
    pub name: String,
    pub is_text: bool,
}

/// A cell with fixed decimals, empty where there is no value.
pub(crate) fn cell(value: impl Into<Option<f64>>, decimals: usize) -> String {
    value.into().map_or_else(String::new, |value| fixed(value, decimals))
}

/// A cell with every digit, for files that programs read.
pub(crate) fn exact(value: impl Into<Option<f64>>) -> String {
    match value.into() {
        Some(value) if value != 0.0 && !(1e-6..1e21).contains(&value.abs()) => format!("{value:e}"),
        Some(value) => (value + 0.0).to_string(),
        None => String::new(),
    }
}

/// Ten significant digits: beyond those lies rounding noise, and the distribution functions differ between platforms.
pub(crate) fn portable(value: impl Into<Option<f64>>) -> String {
    exact(value.into().and_then(|value| format!("{value:.9e}").parse().ok()))
}

impl Table {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    /// Adds columns of text.
    pub fn text(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with_columns(names, true)
    }

    /// Adds columns of numbers.
    pub fn numbers(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with_columns(names, false)
    }

    fn with_columns(mut self, names: impl IntoIterator<Item = impl Into<String>>, is_text: bool) -> Self {
        self.columns.extend(names.into_iter().map(|name| Column { name: name.into(), is_text }));
        self
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        let cells = Vec::from_iter(cells);
        debug_assert_eq!(cells.len(), self.columns.len(), "{}", self.title);
        self.rows.push(cells);
    }

    /// Marks the best of these cells, each a row and a column, and all that read the same. `merit` is higher for a
    /// better number. One cell alone has beaten nothing.
    pub fn mark_best(&mut self, cells: impl Iterator<Item = (usize, usize)>, merit: impl Fn(f64) -> f64) {
        let shown = |(row, column): (usize, usize)| self.rows[row][column].trim_end_matches('*').parse().ok();
        let merits = Vec::from_iter(cells.filter_map(|cell| Some((cell, merit(shown(cell)?)))));
        let best = merits.iter().map(|&(_, merit)| merit).reduce(f64::max).filter(|_| merits.len() > 1);
        self.bold.extend(merits.into_iter().filter(|&(_, merit)| Some(merit) == best).map(|(cell, _)| cell));
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column.name == name)
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Keeps the first rows, with a note on where the rest are.
    pub fn shortened(mut self, most: usize, file: &str) -> Self {
        if self.rows.len() > most {
            self.notes.push(format!("The first {most} of {} rows; {file} has all.", self.rows.len()));
            self.rows.truncate(most);
        }
        self
    }

    /// The header and the rows, each cell escaped and padded to its column's width on a terminal.
    fn aligned(&self, escape: impl Fn(&str) -> String) -> Vec<Vec<String>> {
        let header = self.columns.iter().map(|column| escape(&column.name)).collect();
        let body = self.rows.iter().map(|row| row.iter().map(|cell| escape(cell)).collect());
        let mut lines: Vec<Vec<String>> = std::iter::once(header).chain(body).collect();
        for (position, column) in self.columns.iter().enumerate() {
            let width = lines.iter().map(|line| line[position].width()).max().unwrap_or(0);
            for cell in lines.iter_mut().map(|line| &mut line[position]) {
                let padding = " ".repeat(width - cell.width());
                *cell = if column.is_text { format!("{cell}{padding}") } else { format!("{padding}{cell}") };
            }
        }
        lines
    }

    pub fn terminal(&self) -> String {
        let mut lines = self.aligned(str::to_owned);
        lines.insert(1, lines[0].iter().map(|name| "-".repeat(name.width())).collect());
        let body = lines.iter().map(|line| line.join("  ").trim_end().to_owned());
        let title = (!self.title.is_empty()).then(|| self.title.clone());
        title.into_iter().chain(body).chain(self.notes.iter().cloned()).map(|line| line + "\n").collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines = self.aligned(markdown_text);
        let rule = |(name, column): (&String, &Column)| {
            "-".repeat(name.width().max(2) - 1) + if column.is_text { "-" } else { ":" }
        };
        lines.insert(1, lines[0].iter().zip(&self.columns).map(rule).collect());
        let body: String = lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect();
        let notes: String = self.notes.iter().map(|note| format!("\n{}\n", markdown_text(note))).collect();
        format!("## {}\n\n{body}{notes}", markdown_text(&self.title))
    }

    pub fn csv(&self) -> Vec<u8> {
        self.csv_with(self.rows.iter().cloned())
    }

    /// CSV with these rows, which are not kept.
    pub fn csv_with(&self, rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header = self.columns.iter().map(|column| as_spreadsheet_text(&column.name)).collect();
        let escaped =
            |(cell, column): (String, &Column)| if column.is_text { as_spreadsheet_text(&cell) } else { cell };
        let body = rows.map(|row| row.into_iter().zip(&self.columns).map(escaped).collect::<Vec<_>>());
        for record in std::iter::once(header).chain(body) {
            writer.write_record(record).expect("every row has a cell for each column");
        }
        writer.into_inner().expect("writing to memory cannot fail")
    }
}

pub(crate) fn markdown_text(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' => format!("\\{c}"),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trips(rows: &[(&str, f64)]) -> Table {
        let mut table = Table::new("Trips").text(["station"]).numbers(["n"]);
        rows.iter().for_each(|&(station, trips)| table.row([station.to_owned(), cell(trips, 1)]));
        table
    }

    #[test]
    fn on_a_terminal_a_japanese_character_takes_two_columns() {
        let lines = ["Trips", "station     n", "-------  ----", "東京     12.0", "Ueno      3.5", ""];
        assert_eq!(trips(&[("東京", 12.0), ("Ueno", 3.5)]).terminal(), lines.join("\n"));
    }

    #[test]
    fn a_name_stays_text_in_markdown() {
        let table = trips(&[("<b>|*a_b", 1.0), (r"\x{}--5%&", 2.0)]);
        assert!(table.markdown().contains(r"| &lt;b&gt;\|\*a\_b | 1.0 |"), "{}", table.markdown());
    }

    #[test]
    fn in_csv_a_name_is_never_a_formula_and_a_negative_number_stays_a_number() {
        let csv = trips(&[("=1+1", -2.0), ("a,\"b\"", 0.0)]).csv();
        assert_eq!(String::from_utf8(csv).unwrap(), "station,n\n'=1+1,-2.0\n\"a,\"\"b\"\"\",0.0\n");
    }

    #[test]
    fn a_shortened_table_says_where_the_rest_is() {
        let table = trips(&[("A", 1.0), ("B", 2.0)]);
        assert!(table.clone().shortened(2, "all.csv").notes.is_empty());
        assert!(table.shortened(1, "all.csv").terminal().ends_with("1.0\nThe first 1 of 2 rows; all.csv has all.\n"));
    }

    #[test]
    fn cells_have_no_negative_zero_and_exact_ones_lose_no_digit() {
        assert_eq!([cell(-0.04, 1), cell(None, 1), exact(-0.0), exact(None)], ["0.0", "", "0", ""]);
        for value in [0.1 + 0.2, 1e-200, -1.5e300] {
            assert!(exact(value).parse() == Ok(value) && exact(value).len() < 25, "{value:e}");
        }
    }
}
