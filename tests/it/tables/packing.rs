//! File formats: archives, OpenDocument, transport models' matrices, encodings, and those that are not read.

use std::io::{Cursor, Write};

use stopbench::Cause;

use super::lists::{TRIPS, read};
use crate::sandbox::assert_says;

const LIST: &[u8] = b"from,to,trips\nA,B,10\nA,C,20\nB,C,30\n";

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

/// A list whose second origin is merged with its first, and whose last row and cell are as given.
fn ods(row_attributes: &str, last_cell: &str) -> Vec<u8> {
    let text = |text: &str| format!("<t:table-cell><x:p>{text}</x:p></t:table-cell>");
    let number = |value: u32| format!("<t:table-cell o:value='{value}'><x:p>shown</x:p></t:table-cell>");
    let (b, c, merged) = (text("B"), text("C"), "<t:table-cell t:number-rows-spanned='2'><x:p>A</x:p></t:table-cell>");
    let rows = [[merged, &b, &number(10)].concat(), ["<t:covered-table-cell/>", &c, &number(20)].concat()];
    let rows = rows.map(|cells| format!("<t:table-row>{cells}</t:table-row>")).concat();
    let empty =
        "<t:table-row t:number-rows-repeated='1000000'><t:table-cell t:number-columns-repeated='16000'/></t:table-row>";
    let content = format!(
        "<t:table t:name='od'>{rows}{empty}<t:table-row {row_attributes}>{b}{c}{last_cell}</t:table-row></t:table>"
    );
    zip(&[("content.xml", content.as_bytes())])
}

#[test]
fn an_archive_with_one_table_is_read() {
    let littered = zip(&[("__MACOSX/._od.csv", b"x"), ("data/od.csv.gz", &gzip(LIST)), ("README.txt", b"x")]);
    let workbook = zip(&[("od.ods", &ods("", "<t:table-cell o:value='30'/>"))]);
    for packed in [gzip(&littered), littered, workbook] {
        assert_eq!(read(packed, "").unwrap().0, TRIPS);
    }
    assert_says(
        &read(zip(&[("a.csv", LIST), ("b.csv", LIST)]), "").unwrap_err().to_string(),
        &["2 tables", "a.csv, b.csv"],
    );
    assert_eq!(read(&gzip(LIST)[..30], "").unwrap_err().cause(), Cause::Malformed);
    assert_eq!(read(gzip(&[b','; 1 << 20]).repeat(257), "").unwrap_err().cause(), Cause::OverLimit);
}

#[test]
fn opendocument_repeats_hides_and_calculates() {
    let (trips, remarks) =
        read(ods("t:number-rows-repeated='3' t:visibility='filter'", "<t:table-cell o:value='10'/>"), "").unwrap();
    assert_eq!(trips, TRIPS);
    assert_says(&remarks, &["3 hidden rows"]);
    let formula = |rest: &str| read(ods("", &format!("<t:table-cell t:formula='of:=1-1' {rest}</t:table-cell>")), "");
    assert_says(&formula(">").unwrap_err().to_string(), &["C1000003", "never calculated"]);
    assert_says(&formula("o:value='0'>").unwrap().1, &["warning", "C1000003"]);
    assert!(!formula("o:value='0'><x:p>0</x:p>").unwrap().1.contains("warning"));
    let wide = ods("", "<t:table-cell o:value='1' t:number-columns-repeated='999999999'/>");
    assert_eq!(read(wide, "").unwrap_err().cause(), Cause::OverLimit);
}

#[test]
fn visum_matrices_read_in_every_variant() {
    let openings = ["\n0 24\n2", "R;D2\n* span\n0.00 24.00\n2.00", "MR;Y5\n* mode\n4\n7 8\n2", "N\n0 24\n2"];
    let names = "\n$NAMES\n1 \"A\"\n2 \"B\"\n3 \"C\"\n";
    for (format, body) in [("$V", "\n3\n1 2\n3\n0 5 10 0\n* Obj\n0 15 0 0 0"), ("$O", "\n1 2 5\n3 1 10\n2 3 15")] {
        for opening in openings {
            assert_eq!(read([format, opening, body, names].concat(), "").unwrap().0, TRIPS, "{format}{opening}");
        }
        for opening in ["N", "MN\n4"] {
            assert_eq!(read([format, opening, body, names].concat(), "").unwrap().0, [5.0, 10.0, 15.0]);
        }
        assert_eq!(read([format, "N", body, " 7", names].concat(), "").unwrap_err().cause(), Cause::Malformed);
    }
}

#[test]
fn encodings_go_by_their_usual_names() {
    for name in ["CP932", "cp936", "cp949", "cp950", "latin-1", "utf-8-sig", "Windows_1250", "euc_kr", "mac_roman"] {
        assert_eq!(read(LIST, &format!("encoding = '{name}'")).unwrap().0, TRIPS, "{name}");
    }
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let formats: [(&[u8], &str); 9] = [
        (b"\x89HDF\r\n\x1a\n", "OMX"),
        (b"ARROW1\0\0", "Feather"),
        (b"SQLite format 3\0", "SQLite"),
        (b"\xfd7zXZ\0", "xz"),
        (b"BZh91AY&SY", "bz2"),
        (b"%PDF-1.7", "PDF"),
        (b"[{\"from\": 1, \"to\": 2, \"trips\": 3}]", "JSON"),
        (b"<?xml version='1.0'?><od/>", "XML"),
        (b"\x03\0$BI", "binary Visum"),
    ];
    for (content, name) in formats {
        let error = read(content, "").unwrap_err();
        assert_eq!(error.cause(), Cause::UnsupportedFormat);
        assert_says(&error.to_string(), &[name]);
    }
}
