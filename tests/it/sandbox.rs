//! A scratch folder in which to run the binary.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub type Row = HashMap<String, String>;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// It starts with the five-station table as `five.csv`.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("five.csv", fs::read(repository("tests/cases/five-stations.csv")).unwrap());
        sandbox
    }

    /// Adds a suite of that one problem with three trains, as `one`.
    pub fn with_suite() -> Self {
        let sandbox = Self::new();
        sandbox.instance("one/five.toml", "trains = 3");
        sandbox
    }

    pub fn instance(&self, name: &str, keys: &str) {
        let demand = "[[0,10,20,5,100], [0,0,5,10,30], [0,0,0,5,40], [0,0,0,0,10], [0,0,0,0,0]]";
        self.write(
            name,
            format!("format = 1\nname = 'five'\nstations = ['A','B','C','D','E']\ndemand = {demand}\n{keys}\n"),
        );
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// `arguments` are split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stopbench"));
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command
    }

    /// Standard output and standard error of a command that must end with this status.
    #[track_caller]
    pub fn expect(&self, status: i32, arguments: &str) -> (String, String) {
        let Output { status: actual, stdout, stderr } = self.command(arguments).output().unwrap();
        let (stdout, stderr) = (String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap());
        assert_eq!(actual.code(), Some(status), "{arguments}\n{stdout}\n{stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.expect(0, arguments).0
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }

    /// The command must fail, print no result, and say each of these.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, parts: &[&str]) {
        let (stdout, stderr) = self.expect(1, arguments);
        assert_eq!(stdout, "");
        assert_says(&stderr, parts);
    }
}

#[track_caller]
pub fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// Waits for something that another process does. The limit only keeps a failure from hanging.
#[track_caller]
pub fn wait_until(mut happened: impl FnMut() -> bool) {
    for _ in 0..6000 {
        if happened() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    panic!("it never happened");
}

#[cfg(unix)]
pub fn signal(name: &str, process: impl std::fmt::Display) -> bool {
    Command::new("sh").args(["-c", &format!("kill -s {name} {process}")]).output().unwrap().status.success()
}
