//! A table in LaTeX, cut into parts that each fit a page. It needs only the booktabs package.

use unicode_width::UnicodeWidthStr;

use super::table::Table;

/// What fits the text block of the class `article`: characters across in the usual type and in the small one, and
/// lines down with room left for a caption.
const PAGE_WIDTH: usize = 90;
const SMALL_PAGE_WIDTH: usize = 102;
const PAGE_LINES: usize = 46;
const USUAL_TYPE: &str = r"\footnotesize\setlength{\tabcolsep}{3pt}";
const SMALL_TYPE: &str = r"\scriptsize\setlength{\tabcolsep}{2pt}";
/// The space between two columns, in characters.
const COLUMN_GAP: usize = 2;
/// A longer name is broken after a colon, a hyphen or the like: in a heading, and in the first column.
const HEADING_WIDTH: usize = 7;
const NAME_WIDTH: usize = 26;
/// LaTeX gives up if too many tables wait for their place, so a page is ended after this many.
const MOST_WAITING: usize = 12;

/// What becomes of a table that is wider than a page even in small type.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TooWide {
    KeepWhole,
    /// Each part repeats the first column.
    Cut,
}

impl Table {
    /// One `table` environment with its notes beneath, or several if it is too large. The first has this label, and
    /// the others have `-2`, `-3` and so on after it.
    pub fn latex(&self, label: &str, too_wide: TooWide) -> String {
        let room =
            if too_wide == TooWide::Cut { SMALL_PAGE_WIDTH.saturating_sub(self.width_of(0)) } else { usize::MAX };
        let mut parts = Vec::new();
        for columns in fitting((1..self.columns.len()).map(|column| (column, self.width_of(column))), room) {
            let columns = [vec![0], columns].concat();
            for rows in fitting((0..self.rows.len()).map(|row| (row, self.lines_of(row, 0).len())), PAGE_LINES) {
                parts.push(self.environment(parts.len() + 1, label, &columns, &rows));
            }
        }
        let text = parts.join("\n");
        let engine =
            "% Some names are not ASCII. Beyond Western European letters, use LuaLaTeX and a font that has them.\n";
        format!("% Needs \\usepackage{{booktabs}}.\n{}{text}", if text.is_ascii() { "" } else { engine })
    }

    /// The lines of a cell.
    fn lines_of(&self, row: usize, column: usize) -> Vec<String> {
        let cell = &self.rows[row][column];
        if self.columns[column].is_text { broken(cell, NAME_WIDTH) } else { vec![cell.clone()] }
    }

    fn width_of(&self, column: usize) -> usize {
        let body = (0..self.rows.len()).flat_map(|row| self.lines_of(row, column));
        let lines = body.chain(broken(&self.columns[column].name, HEADING_WIDTH));
        lines.map(|line| line.width()).max().unwrap_or(0) + COLUMN_GAP
    }

    /// The part of this number, counted from 1.
    fn environment(&self, number: usize, label: &str, columns: &[usize], rows: &[usize]) -> String {
        let width: usize = columns.iter().map(|&column| self.width_of(column)).sum();
        let (more, suffix) = if number == 1 { ("", String::new()) } else { (", continued", format!("-{number}")) };
        let mut lines = vec![
            r"\begin{table}".to_owned(),
            format!(r"  \centering{}", if width > PAGE_WIDTH { SMALL_TYPE } else { USUAL_TYPE }),
            format!(r"  \caption{{{}{more}.}}", with_symbols(&latex_text(&self.title))),
            format!(r"  \label{{{label}{suffix}}}\smallskip"),
            self.tabular(columns, rows),
        ];
        if number == 1 && !self.notes.is_empty() {
            lines.push(format!(r"  \par\smallskip\raggedright {}", with_symbols(&latex_text(&self.notes.join(" ")))));
        }
        lines.push(r"\end{table}".to_owned());
        lines.extend(number.is_multiple_of(MOST_WAITING).then(|| r"\clearpage".to_owned()));
        lines.join("\n") + "\n"
    }

    fn tabular(&self, columns: &[usize], rows: &[usize]) -> String {
        let side = |column: usize| if self.columns[column].is_text { 'l' } else { 'r' };
        let heading = |column: usize| stacked(&broken(&self.columns[column].name, HEADING_WIDTH), side(column), 'b');
        let cell = |row: usize, column: usize| {
            let mut text = stacked(&self.lines_of(row, column), side(column), 't');
            if !self.columns[column].is_text {
                text = text.replace('-', "$-$");
            }
            if self.bold.contains(&(row, column)) { format!("\\textbf{{{text}}}") } else { text }
        };
        // The braces keep a row that starts with [ or * from being read as an argument of \\.
        let line = |cells: Vec<String>| format!("    {{}}{} \\\\\n", cells.join(" & "));
        let head = line(columns.iter().map(|&column| heading(column)).collect());
        let body = rows.iter().map(|&row| line(columns.iter().map(|&column| cell(row, column)).collect()));
        format!(
            "  \\begin{{tabular}}{{@{{}}{}@{{}}}}\n    \\toprule\n{head}    \\midrule\n{}    \\bottomrule\n  \\end{{tabular}}",
            String::from_iter(columns.iter().map(|&column| side(column))),
            String::from_iter(body)
        )
    }
}

/// Items with their sizes, in groups that each fit the room. An item that is too large gets a group to itself.
fn fitting<T>(items: impl Iterator<Item = (T, usize)>, room: usize) -> Vec<Vec<T>> {
    let (mut groups, mut used) = (Vec::<Vec<T>>::new(), 0);
    for (item, size) in items {
        match groups.last_mut() {
            Some(group) if used + size <= room => group.push(item),
            _ => {
                groups.push(vec![item]);
                used = 0;
            }
        }
        used += size;
    }
    groups
}

/// A name in lines of about this width.
fn broken(name: &str, width: usize) -> Vec<String> {
    let pieces = name.split_inclusive([' ', ':', '-', '/']).map(|piece| (piece, piece.width()));
    fitting(pieces, width).into_iter().map(|pieces| pieces.concat().trim_end().to_owned()).collect()
}

/// Lines as one cell, level with its row at the top (`t`) or the bottom (`b`).
fn stacked(lines: &[String], side: char, level: char) -> String {
    let lines = Vec::from_iter(lines.iter().map(|line| with_symbols(&latex_text(line))));
    if lines.len() < 2 {
        return lines.concat();
    }
    format!("\\begin{{tabular}}[{level}]{{@{{}}{side}@{{}}}}{{}}{}\\end{{tabular}}", lines.join("\\\\{}"))
}

/// Sets the report's own symbols as mathematics, in text that is already escaped.
fn with_symbols(text: &str) -> String {
    let symbols = text.replace(r"Z\_min", r"$Z_{\min}$").replace(r"Z\_max", r"$Z_{\max}$");
    symbols.replace("(Z - $Z", "($Z - Z").replace("$) / Z ", "$) / $Z$ ")
}

fn latex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '"' => "\\texttt{\\char34}".to_owned(),
        '`' => "\\textasciigrave{}".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect::<String>().replace("--", "-{}-")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_text_and_the_best_numbers_are_bold() {
        let mut table = Table::new("Gap").text(["name"]).numbers(["Z_min"]);
        for (name, value) in [(r"\x{}--5%&", "-1.0*"), ("[b]", "-1.0"), ("c", "2.0"), ("d", "")] {
            table.row([name, value].map(str::to_owned));
        }
        table.mark_best((0..4).map(|row| (row, 1)), |gap| -gap);
        let text = table.latex("tab:gap", TooWide::Cut);
        for line in [
            r"\label{tab:gap}",
            r"{}name & $Z_{\min}$ \\",
            r"{}\textbackslash{}x\{\}-{}-5\%\& & \textbf{$-$1.0*} \\",
            r"{}[b] & \textbf{$-$1.0} \\",
            r"{}c & 2.0 \\",
        ] {
            assert!(text.contains(line), "{line} is not in {text}");
        }
    }

    #[test]
    fn a_large_table_is_cut_into_parts_that_hold_every_cell_once() {
        let mut table = Table::new("Gap").text(["name"]).numbers((0..10).map(|hot| format!("annealing:hot={hot}")));
        for row in 0..50 {
            table.row((0..11).map(|column| format!("({row}.{column})")));
        }
        let text = table.latex("tab:gap", TooWide::Cut);
        assert!(text.matches(r"\begin{table}").count() == 4 && text.contains(r"\label{tab:gap-4}"), "{text}");
        assert_eq!([0, 1, 10].map(|column| text.matches(&format!("(49.{column})")).count()), [2, 1, 1]);
        assert_eq!(table.latex("tab:gap", TooWide::KeepWhole).matches(r"\begin{table}").count(), 2);
        assert!(text.contains(r"{}annealing:\\{}hot=9\end{tabular}"));
    }
}
