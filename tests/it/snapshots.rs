//! What the commands print, word for word. After a deliberate change, run the tests with INSTA_UPDATE=always.

use insta::assert_snapshot;

use crate::sandbox::{Sandbox, repository};

#[test]
fn the_worked_score() {
    let sandbox = Sandbox::new();
    assert_snapshot!("eval", sandbox.ok("eval five.csv --pattern 10001,10101,11111"));
    assert_snapshot!("eval_with_gamma", sandbox.ok("eval five.csv --pattern 10001,10101,11111 --gamma 0.5"));
}

#[test]
fn the_example_feed() {
    let (sandbox, feed) = (Sandbox::new(), repository("examples/valley/gtfs"));
    let feed = shlex::try_quote(feed.to_str().unwrap()).unwrap();
    assert_snapshot!("feed", sandbox.ok(&format!("feed {feed}")));
    sandbox.ok(&format!("import {feed} --from Harbour --to Summit --date 2031-03-04 --start 07:00 --out line.toml"));
    assert_snapshot!("import", sandbox.read("line.toml"));
}
