//! The readers give the cells that calamine gives.

use std::io::{Cursor, Write};

use calamine::Reader;

use super::read_sheet;
use crate::input::table::options::TableOptions;
use crate::support::rng::Rng;

#[track_caller]
fn assert_agree(bytes: &[u8]) {
    let mut plain = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).unwrap();
    for name in plain.sheet_names() {
        let range = plain.worksheet_range(&name).unwrap();
        let (top, left) = range.start().unwrap();
        let expected: Vec<_> = range
            .used_cells()
            .map(|(row, column, value)| {
                (top as usize + row + 1, left as usize + column, value.to_string().trim().to_owned())
            })
            .filter(|(.., text)| !text.is_empty())
            .collect();
        let options = TableOptions { sheet: Some(name), ..TableOptions::default() };
        let grid = read_sheet(bytes.to_vec(), &options, &mut Vec::new()).unwrap();
        let cells = grid.rows(0).flat_map(|row| row.cells()).map(|cell| (cell.row, cell.column, cell.text.to_owned()));
        assert_eq!(cells.collect::<Vec<_>>(), expected);
    }
}

#[test]
fn xls_agrees() {
    assert_agree(include_bytes!("../../../../tests/cases/zones.xls"));
}

#[test]
fn xlsx_agrees() {
    let (mut workbook, mut rng) = (rust_xlsxwriter::Workbook::new(), Rng::new(1));
    for _ in 0..3 {
        let sheet = workbook.add_worksheet();
        for _ in 0..300 {
            let (row, column) = (rng.below(60) as u32, rng.below(60) as u16);
            match rng.below(3) {
                0 => sheet.write(row, column, rng.below(9999) as f64 / 8.0),
                1 => sheet.write(row, column, rng.pick(&["A & <B>", " 東京 ", "two\nlines", "7"])),
                _ => sheet.write(row, column, rng.below(2) == 0),
            }
            .unwrap();
        }
    }
    assert_agree(&workbook.save_to_buffer().unwrap());
}

#[test]
fn xlsb_agrees() {
    let record = |kind: u16, fields: &[&[u8]]| {
        let head = if kind < 128 { vec![kind as u8] } else { vec![kind as u8 | 0x80, (kind >> 7) as u8] };
        [head, vec![fields.concat().len() as u8], fields.concat()].concat()
    };
    let int = u32::to_le_bytes;
    let text = |text: &str| -> Vec<u8> {
        int(text.chars().count() as u32).into_iter().chain(text.encode_utf16().flat_map(u16::to_le_bytes)).collect()
    };
    let cell = |kind, column, value: &[u8]| record(kind, &[&int(column), &int(0), value]);
    let sheet = [
        record(148, &[&int(2), &int(2), &int(1), &int(6)]),
        record(145, &[]),
        record(0, &[&int(2), &[0; 13]]),
        cell(7, 1, &int(0)),
        cell(6, 2, &text("B")),
        cell(5, 3, &1.25f64.to_le_bytes()),
        cell(2, 4, &int(1234 << 2 | 3)),
        record(13, &[&int(0), &int(7 << 2 | 2)]),
        cell(3, 6, &[7]),
        record(146, &[]),
    ];
    let book = [record(156, &[&int(0), &int(1), &text("r1"), &text("od")]), record(144, &[]), record(132, &[])];
    let strings = [record(159, &[&int(1), &int(1)]), record(19, &[&[0], &text("東京")])];
    let relation =
        "<Relationships><Relationship Id='r1' Type='x/worksheet' Target='worksheets/sheet1.bin'/></Relationships>";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [
        ("xl/workbook.bin", book.concat()),
        ("xl/_rels/workbook.bin.rels", relation.into()),
        ("xl/sharedStrings.bin", strings.concat()),
        ("xl/worksheets/sheet1.bin", sheet.concat()),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&content).unwrap();
    }
    assert_agree(&archive.finish().unwrap().into_inner());
}

#[test]
fn dates_are_written_as_a_filter_names_them() {
    assert_eq!([45_000.0, 0.3125, 45_000.5].map(super::values::date_text), ["2023-03-15", "07:30", "2023-03-15 12:00"]);
}
