//! Each way of laying out and saving a matrix or a list reads the same.

use rust_xlsxwriter::Workbook;
use stopbench::{Demand, Rng};

use crate::sandbox::{Sandbox, assert_says};

pub(super) fn load(content: impl AsRef<[u8]>, stations: &str) -> stopbench::Result<Demand> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    Ok(Demand::load(&file, &stations.split_terminator(',').collect::<Vec<_>>())?.0)
}

/// A to B, A to C and B to C.
#[track_caller]
fn trips(content: impl AsRef<[u8]>, stations: &str) -> [f64; 3] {
    let demand = load(&content, stations)
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(content.as_ref())));
    assert_eq!(demand.stations().len(), 3);
    [demand.trips(0, 1), demand.trips(0, 2), demand.trips(1, 2)]
}

#[test]
fn matrices_in_every_layout_read_the_same() {
    let layouts = [
        ",A,B,C\nA,0,10,1200\nB,0,0,5\nC,0,0,0\n",
        "from/to,A,B,C\nA,9,4,1000\nB,6,x,2\nC,200,3,-\n",
        "Trips, 2020\n\n,A,B,C\n\nA,,10,\"1,200\"\nB,,,5\nC,,,\n\nSource: a survey\n",
        "C,B,A,\n1200,10,0,A\n5,0,0,B\n0,0,0,C\n",
        ",B,C\nA,10,1200\nB,,5\n",
        ",A,B\nB,10,\nC,1200,5\n",
        ",A,B,C\nA,0\nB,10,0\nC,1200,5,0\n",
        ",C,A,B\nA,1200,0,10\nB,5,0,0\nC,0,0,0\n",
        " , a , b , c \n A , – , 10 , \"1 200\"\n B , – , – , 5\n C , – , – , –\n",
        ",A,B,C,Total\nA,0,10,1200,1210\nB,0,0,5,5\nC,0,0,0,0\nTotal,0,10,1205,1215\n",
        ",Razem,A,B,C\nRazem,1215,0,10,1205\nA,1210,0,10,1200\nB,5,0,0,5\nC,0,0,0,0\n",
        ",A,B,C,\nA,0,10,1200,1210\nB,0,0,5,5\nC,0,0,0,0\n,0,10,1205,1215\n",
        "sep=;\n;A;B;C\nA;0;10,0;1.200,0\nB;0;0;5,0\nC;0;0;0\n",
        "A B C\nA 0 10 1200\nB 0  0    5\nC 0  0    0\n",
        ",,1,2,3\n,,A,B,C\n1,A,－,10,1200\n2,B,,－,5\n3,C,,,－\n,合計,0,10,1205\n,,A,B,C\n",
        ",1,2,3\n1,0,10,1200\n2,0,0,5\n3,0,0,0\n",
        "0,1,2,3\n1,0,10,1200\n2,0,0,5\n3,0,0,0\n",
        "A,B,C\n0,10,1200\n0,0,5\n0,0,0\n",
        "0,10,1200\n0,0,5\n0,0,0\n",
    ];
    for layout in layouts {
        assert_eq!(trips(layout, ""), [10.0, 1200.0, 5.0], "{layout}");
    }
    assert_eq!(trips("code,name,1,2,3\n1,A,0,10,1200\n2,B,0,0,5\n3,C,0,0,0\n", "A,B,C"), [10.0, 1200.0, 5.0]);
    assert_eq!(
        trips(",km,A,B,C,D\nA,0,0,10,1200,7\nB,9,0,0,5,7\nC,20,0,0,0,7\nD,31,0,0,0,0\n", "c,b,a"),
        [5.0, 1200.0, 10.0]
    );
}

#[test]
fn a_hub_whose_trips_happen_to_equal_the_others_sum_is_no_total() {
    for diagonal in ["0", ""] {
        let table = ",A,B,C,Hub\nA,_,1,1,2\nB,1,_,1,2\nC,1,1,_,2\nHub,2,2,2,_\n".replace('_', diagonal);
        assert_eq!(load(table, "").unwrap().trips(0, 3), 4.0);
    }
}

#[test]
fn long_lists_in_every_layout_read_the_same() {
    let layouts = [
        "origin,destination,trips\nA,B,10\nA,C,1200\nB,C,5\n",
        "A,B,4\nb , a , 6\nA,C,600\nA,C,600\nC,B,5\nA,A,99\nA,Z,99\nB,A,-\nC,A,\n",
        "Survey\n\nTrips\tFrom\tTo\n10\tA\tB\n1200\tA\tC\n5\tB\tC\n1215\tTotal\t\n",
        "year,origin_id,origin_name,dest_id,dest_name,passengers\n2020,1,A,2,B,10\n2020,1,A,3,C,1200\n2020,2,B,3,C,5\n",
        "発駅,着駅,人数\nA,B,10\nA,C,１２００\nA,合計,1210\n発駅,着駅,人数\nB,C,5\n注: 架空の値\n",
    ];
    for layout in layouts {
        assert_eq!(trips(layout, "A,B,C"), [10.0, 1200.0, 5.0], "{layout}");
    }
    let lintim = "# left-stop-id; right-stop-id; customers\n1; 2; 10\n# 1; 2; 99\n1; 3; 1200.0\n2; 3; 5\n3; 4; 1\n";
    assert_eq!(trips(lintim, "1,2,3"), [10.0, 1200.0, 5.0]);
    assert_eq!(trips("1;2;3\n2;3;1\n3;1;2\n", "1,2,3"), [3.0, 2.0, 1.0]);
}

#[test]
fn a_faulty_or_ambiguous_table_is_refused_with_its_place() {
    let faults: [(&str, &str, &[&str]); 20] = [
        ("", "", &["empty"]),
        ("C,B,A,\n1,ten,0,A\n5,0,0,B\n0,0,0,C\n", "", &["row 2, column 2 (B2)"]),
        ("just some words\n", "", &["neither a matrix"]),
        (",A,B,C\n\nA,0,ten,1\nB,0,0,5\nC,0,0,0\n", "", &["row 3, column 3 (C3)", "\"ten\""]),
        (",A,B,C\nA,0,-1,1\nB,0,0,5\nC,0,0,0\n", "", &["row 2, column 3", "negative"]),
        (",A,B,C\nA,0,NaN,1\nB,0,0,5\nC,0,0,0\n", "", &["row 2, column 3", "NaN"]),
        (",A,B,C\nA,0,1,1,200\nB,0,0,5\nC,0,0,0\n", "", &["row 2, column 5"]),
        (",A,B,C\nA,0,1,2\nB,0,5\nC,0\n", "", &["row 3", "3 cells"]),
        (",A,B,C\nA,0,1,2\nB,1,0,5\n", "A,B,C", &["\"C\"", "no row"]),
        (",Ome,Ueno,Oji\nOme,0,1,2\nUneo,0,0,5\nOji,0,0,0\n", "", &["\"Uneo\"", "nearest is \"Ueno\""]),
        (",A,B\nA,0,1\nB,0,0\n\n,A,B\nA,0,2\nB,0,0\n", "", &["twice"]),
        (";A;B;C\nA;0;1.200;2\nB;0;0;5\nC;0;0;0\n", "", &["row 2, column 3", "`decimal`"]),
        (";A;B;C\nA;0;1.5;2,5\nB;0;0;5\nC;0;0;0\n", "", &["mixes"]),
        (",A,B,C\nA,0,\"1,2\nB,0,0,5\nC,0,0,0\n", "", &["row 2", "quotation mark"]),
        ("from,to,trips\nOme,Oji,1\n", "", &["order", "`stations`"]),
        ("from,to,trips\nOme,Ueno,1\n", "Ome,Uneo", &["nearest is \"Ueno\""]),
        ("from,to,trips\nA,B,1\n,C,2\n", "A,B", &["row 3, column 1", "origin"]),
        ("from,to,trips\nA,B,1,200\nB,A,3\n", "A,B", &["row 2, column 4"]),
        ("A,B,many\nA,B,1\nB,A,3\n", "A,B", &["row 1, column 3"]),
        ("from,to,weekday,sunday\nA,B,1,2\n", "A,B", &["`columns`"]),
    ];
    for (content, stations, says) in faults {
        assert_says(&load(content, stations).expect_err(content).to_string(), says);
    }
}

#[test]
fn flags_settle_what_is_ambiguous() {
    let sandbox = Sandbox::new();
    let z_max =
        |arguments: &str| sandbox.json(&format!("eval t.csv --pattern 111 {arguments}"))["z_max"].as_f64().unwrap();
    sandbox.write("t.csv", ";A;B;C\nA;0;1;1.200\nB;0;0;5\nC;0;0;0\n");
    assert_eq!((z_max("--decimal comma"), z_max("--decimal point")), (1200.0, 1.2));
    sandbox.write("t.csv", "from,to,weekday,sunday\n1,3,7,2\n1,2,0,0\n");
    assert_eq!(
        (z_max("--stations 1..3 --columns from,to,sunday"), z_max("--stations 3..1 --columns 1,2,3")),
        (2.0, 7.0)
    );
    sandbox.write("t.csv", encoding_rs::WINDOWS_1250.encode("Łódź,B,1\nŁódź,C,4\n").0);
    assert_eq!(z_max("--stations Łódź,B,C --encoding windows-1250"), 4.0);
    sandbox.write("t.csv", "A,B,1\nA,C,4\nA,Z,9\n");
    assert_says(
        &sandbox.expect(0, "eval t.csv --pattern 111 --stations A,B,C").1,
        &["3 stations", "5 trips", "left out 9 trips"],
    );
    sandbox.write("in/line.toml", "format = 1\nstations = ['A', 'B', 'C']\ntrains = 1\ndemand = '../t.csv'");
    assert_eq!(sandbox.json("solve in/line.toml")["z"], 4.0);
}

#[test]
fn workbooks_read_by_sheet_with_typed_numbers() {
    let sandbox = Sandbox::new();
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("About").unwrap().write(0, 0, "A survey").unwrap();
    for (name, scale) in [("Weekday", 1.0), ("休日", 2.0)] {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        sheet.write(0, 2, "Entries by station").unwrap().write(1_000_000, 16_000, "stray").unwrap();
        sheet.write(2, 3, "A").unwrap().write(2, 4, 19).unwrap().write(2, 5, "C").unwrap();
        sheet.write(3, 2, "A").unwrap().write(4, 2, "19").unwrap().write(5, 2, "C").unwrap();
        sheet.write(3, 5, 1.125 * scale).unwrap().write(5, 3, "3").unwrap();
    }
    workbook.save(sandbox.path("book.xlsx")).unwrap();
    assert_eq!(sandbox.json("eval book.xlsx --pattern 111")["z"], 4.125);
    assert_eq!(sandbox.json("eval book.xlsx --pattern 111 --sheet 休日 --stations A,19,C")["z"], 5.25);
    sandbox.refuses("eval book.xlsx --pattern 111 --sheet Weekdya", &["nearest is \"Weekday\""]);
    sandbox.write("cut.xlsx", &std::fs::read(sandbox.path("book.xlsx")).unwrap()[..900]);
    sandbox.refuses("eval cut.xlsx --pattern 111", &["cut.xlsx", "damaged"]);
    assert_eq!(trips(include_bytes!("../../cases/zones.xls"), "東京,名古屋,京都"), [10.0, 1200.0, 5.0]);
}

#[test]
fn sizes_past_the_limits_are_refused() {
    let codes: Vec<String> = (1..=129).map(|code| format!("S{code}")).collect();
    let matrix = format!(
        ",{}\n{}",
        codes.join(","),
        codes.iter().map(|code| format!("{code}{}\n", ",1".repeat(129))).collect::<String>()
    );
    assert_says(&load(&matrix, "").unwrap_err().to_string(), &["129 stations", "`stations`"]);
    assert_eq!(load(&matrix, &codes[..128].join(",")).unwrap().trips(0, 127), 2.0);
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("huge.csv")).unwrap().set_len(300 << 20).unwrap();
    sandbox.refuses("solve huge.csv --trains 2", &["256 MB"]);
}

/// A random table, saved with a random mix of habits, and the demand in it.
fn variant(rng: &mut Rng) -> (Vec<u8>, String, Demand) {
    let (names, encoding) = rng.pick(&[
        (["Aoba", "Bay Side", "Chuo", "Daimon", "Ebisu"], encoding_rs::UTF_8),
        (["Zürich", "Genève", "Thun", "Öhningen", "Sion"], encoding_rs::WINDOWS_1252),
        (["東京", "品川", "新横浜", "小田原", "熱海"], encoding_rs::SHIFT_JIS),
        (["1", "2", "3", "4", "5"], encoding_rs::UTF_8),
    ]);
    let (largest, step) = (rng.pick(&[6, 900, 50_000]), rng.pick(&[1.0, 1.0, 0.5, 0.125]));
    let matrix: Vec<Vec<f64>> =
        (0..5).map(|_| (0..5).map(|_| (rng.below(4).min(1) * rng.below(largest)) as f64 * step).collect()).collect();
    let (separator, mark) = rng.pick(&[(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("|", ".")]);
    let thousands = rng.pick(&["", "", " ", "'", if mark == "." { "," } else { "." }]);
    let none = rng.pick(&["0", "", "-"]);
    let number = |value: f64| {
        let text = value.to_string().replace('.', mark);
        let split = text.find(mark).unwrap_or(text.len()).saturating_sub(3);
        if value == 0.0 {
            none.to_owned()
        } else {
            [&text[..split], if split > 0 { thousands } else { "" }, &text[split..]].concat()
        }
    };
    let (is_list, totals, turn) = (rng.below(2) == 0, rng.below(3) == 0, rng.below(5));
    let mut rows: Vec<Vec<String>> = vec![vec!["Trips in 2020".to_owned()]; rng.below(2)];
    if is_list {
        rows.extend((rng.below(3) > 0).then(|| ["From", "To", "Trips"].map(str::to_owned).to_vec()));
        rows.extend(
            (0..25).map(|k| vec![names[k / 5].to_owned(), names[k % 5].to_uppercase(), number(matrix[k / 5][k % 5])]),
        );
        rows.extend(totals.then(|| vec!["Total".to_owned(), String::new(), number(matrix.concat().iter().sum())]));
    } else {
        let order = || (0..5).map(|column| (column + turn) % 5);
        let row = |label: &str, values: &[f64]| {
            let cells = order().map(|s| number(values[s])).chain(totals.then(|| number(values.iter().sum())));
            [label.to_owned()].into_iter().chain(cells).collect::<Vec<_>>()
        };
        rows.push(
            [""].into_iter()
                .chain(order().map(|s| names[s]))
                .chain(totals.then_some("Total"))
                .map(str::to_owned)
                .collect(),
        );
        rows.extend((0..5).map(|r| row(names[r], &matrix[r])));
        rows.extend(totals.then(|| row("Total", &[0, 1, 2, 3, 4].map(|s| matrix.iter().map(|row| row[s]).sum()))));
    }
    let (padding, ending) = (rng.pick(&["", " "]), rng.pick(&["\n", "\r\n", "\r", "\n\n"]));
    let cell = |text: &String| {
        if text.contains(separator) { format!("{padding}\"{text}\"") } else { format!("{padding}{text}{padding}") }
    };
    let text: String =
        rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(separator) + ending).collect();
    let bytes = match rng.below(5) {
        0 => format!("\u{feff}{text}").into_bytes(),
        1 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(&text).0.into_owned(),
    };
    (bytes, if is_list { names.join(",") } else { String::new() }, Demand::new(names, &matrix).unwrap())
}

#[test]
fn generated_variants_are_never_misread() {
    let (mut rng, mut refused) = (Rng::new(1), 0);
    for _ in 0..3000 {
        let (bytes, stations, clean) = variant(&mut rng);
        let shown = String::from_utf8_lossy(&bytes);
        match load(&bytes, &stations) {
            Ok(read) => {
                assert_eq!(read.stations().len(), 5, "{shown}");
                assert!((0..25).all(|k| read.trips(k / 5, k % 5) == clean.trips(k / 5, k % 5)), "{shown}");
            }
            Err(error) => {
                assert!(error.to_string().contains("`decimal`"), "{error}\n{shown}");
                refused += 1;
            }
        }
    }
    assert!(refused < 150, "{refused}");
}

#[test]
fn damaged_files_never_panic() {
    let (mut rng, mut read) = (Rng::new(2), 0);
    for _ in 0..3000 {
        let (mut bytes, stations, _) = variant(&mut rng);
        for _ in 0..1 + rng.below(4) {
            let at = rng.below(bytes.len());
            match rng.below(3) {
                0 => bytes[at] = rng.pick(b",;\n\"-0 #\xff"),
                1 => drop(bytes.drain(at + 1..bytes.len().min(at + 30))),
                _ => bytes.truncate(at + 1),
            }
        }
        read += usize::from(load(&bytes, &stations).is_ok());
    }
    assert!((1..3000).contains(&read));
}
