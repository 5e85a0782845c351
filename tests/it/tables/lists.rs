//! Long lists: which column is the trips, which rows count, and the totals among them.

use stopbench::{Cause, Demand, TableOptions};

use crate::sandbox::{Sandbox, assert_says};

/// The trips from A to B, A to C and B to C, and the remarks. `keys` are those of an instance's `[table]`.
pub(super) fn read(content: impl AsRef<[u8]>, keys: &str) -> stopbench::Result<([f64; 3], String)> {
    read_line(content, ["A", "B", "C"], keys)
}

pub(super) fn read_line(
    content: impl AsRef<[u8]>,
    stations: [&str; 3],
    keys: &str,
) -> stopbench::Result<([f64; 3], String)> {
    let sandbox = Sandbox::new();
    sandbox.write("table", content);
    let mut options: TableOptions = toml::from_str(keys).unwrap();
    options.stations = stations.map(String::from).to_vec();
    let (demand, remarks) = Demand::read(sandbox.path("table"), &options)?;
    let remarks: Vec<String> = remarks.iter().map(ToString::to_string).collect();
    Ok(([demand.trips(0, 1), demand.trips(0, 2), demand.trips(1, 2)], remarks.join("\n")))
}

pub(super) const TRIPS: [f64; 3] = [10.0, 20.0, 30.0];

/// A list in which each pair has a row for each of these parts, with that many tenths of its trips.
fn in_parts(headings: &str, parts: &[(&str, u32)]) -> String {
    let mut list = format!("from,to,{headings},trips\n");
    for (pair, tenth) in [("A,B", 1), ("A,C", 2), ("B,C", 3)] {
        list.extend(parts.iter().map(|(labels, tenths)| format!("{pair},{labels},{}\n", tenth * tenths)));
    }
    list
}

#[test]
fn totals_in_a_category_are_left_out_under_any_label() {
    for label in ["Total", "All day", "ALL", "終日", "Razem", "99", ""] {
        let (trips, remarks) = read(in_parts("period", &[("AM", 7), (label, 10), ("PM", 3)]), "").unwrap();
        assert_eq!(trips, TRIPS, "{label}");
        assert_says(&remarks, &["3 rows of totals", "over \"period\" (AM, PM)"]);
    }
    let with_last_sum = in_parts("period", &[("AM", 7), ("Total", 10), ("PM", 3)]) + "Total,,,120\n";
    assert_eq!(read(with_last_sum, "").unwrap().0, TRIPS);
    let rolled_up =
        [("Mon,AM", 4), ("Mon,PM", 1), ("Mon,All day", 5), ("Sun,AM", 5), ("Sun,All day", 5), ("All days,All day", 10)];
    assert_eq!(read(in_parts("day,period", &rolled_up), "").unwrap().0, TRIPS);
    assert_eq!(read(in_parts("period", &[("AM", 2), ("Total", 10)]), "where = 'period=Total'").unwrap().0, TRIPS);
}

#[test]
fn parts_that_only_look_like_totals_are_kept_or_refused() {
    assert_eq!(read(in_parts("ticket", &[("Single", 8), ("All day", 2)]), "").unwrap().0, TRIPS);
    assert_eq!(read(in_parts("period", &[("AM", 5), ("PM", 5)]), "").unwrap().0, TRIPS);
    let error = read(in_parts("period", &[("AM", 3), ("PM", 3), ("Total", 10)]), "").unwrap_err();
    assert_eq!((error.cause(), error.message().settings()), (Cause::Ambiguous, vec!["where"]));
}

#[test]
fn a_column_is_the_trips_only_on_evidence() {
    let taps = |heading: &str| format!("{heading},from,to\n7001,A,B\n7002,A,B\n7003,A,C\n7004,B,C\n7005,A,B\n");
    for heading in ["cardId", "rider_id", "fare", "distance_km", "travel time", "hour", "x", "カード番号"] {
        assert!(read(taps(heading), "").unwrap_err().message().settings().contains(&"count_rows"), "{heading}");
        assert_eq!(read(taps(heading), "count_rows = true").unwrap().0, [3.0, 1.0, 1.0]);
    }
    for heading in ["revenue_passengers", "trips per hour", "No. of trips", "journeys_15min"] {
        let list = format!("from,to,total_fare,{heading}\nA,B,1,10\nA,C,2,20\nB,C,3,30\n");
        assert_eq!(read(list, "").unwrap().0, TRIPS, "{heading}");
    }
}

#[test]
fn comment_marks_are_no_columns_and_error_values_are_no_comments() {
    for header in [
        "# from to trips",
        "#from to trips",
        "% from to trips",
        "// from to trips",
        "# trips from an origin to a destination",
    ] {
        assert_eq!(
            read(format!("{header}\nA B 10\n#A B 5\nA C 20\n# A C 5\nB C 30\n"), "").unwrap().0,
            TRIPS,
            "{header}"
        );
    }
    assert_eq!(read("ref,from,to,trips\n#1,A,B,10\n#2,A,C,20\n#3,B,C,30\n", "").unwrap().0, TRIPS);
    for value in ["#N/A", "#NAME?", "#NULL!", "#SPILL!", "#WERT!", "#¡REF!", "Err:502"] {
        for list in [
            format!("trips,from,to\n1,A,B\n{value},A,C\n2,B,C\n"),
            format!("from,to,trips\nA,B,1\n{value},C,4\nB,C,2\n"),
        ] {
            assert_eq!(
                read(list, "").unwrap_err().place().map(|place| (place.row, place.column)),
                Some((3, Some(1))),
                "{value}"
            );
        }
    }
}

#[test]
fn filters_and_directions_pick_the_trips() {
    let list =
        "to,from,day,hour,trips\nB,A,Mon,7,4\nB,A,Mon,8,6\nB,A,Mon,9,50\nB,A,Sun,7,50\nA,C,Mon,7,20\nC,B,Sun,7,1\n";
    let filters = "where = { day = 'mon', hour = [7, 8] }";
    assert_eq!(read(list, filters).unwrap().0, [10.0, 20.0, 0.0]);
    assert_eq!(read(list, &format!("{filters}\ndirection = 'forward'")).unwrap().0, [10.0, 0.0, 0.0]);
    assert_eq!(read(list, "where = ['hour=7..8']\ndirection = 'backward'").unwrap().0, [0.0, 20.0, 0.0]);
    assert_says(
        &read(list, "where = ['day=Sun']\ndirection = 'backward'").unwrap().1,
        &["warning: there are no trips"],
    );
    let options: TableOptions = toml::from_str(filters).unwrap();
    assert_eq!(toml::to_string(&options).unwrap(), "where = [\"day=mon\", \"hour=7,8\"]\n");
}
