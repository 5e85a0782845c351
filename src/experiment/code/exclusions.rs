//! What is no part of a program's code, although it lies in the program's folders.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

/// Version control, caches, installed packages, editors' files and logs.
const NEVER_CODE: &str = ".git .hg .svn .jj __pycache__ .mypy_cache .ruff_cache .pytest_cache .ipynb_checkpoints \
    .cache node_modules .idea .vscode .DS_Store .*.sw? *~ .#* .nfs* .partial* *.log nohup.out slurm-*.out slurm-*.err";

/// A folder that holds one of these is a cache, such as cargo's `target`, or an environment of installed packages.
const MARKS_OF_CACHES: [&str; 3] = ["CACHEDIR.TAG", "pyvenv.cfg", "conda-meta"];

/// For each command that writes a folder: the sets of files by which that folder is known, and all that it writes
/// there. Only those are left out, since a user may keep code beside them.
const OUTPUTS: [(&[&[&str]], &str); 3] = [
    (
        &[&["store/lock"], &["store/runs.jsonl"], &["manifest.json", "runs.csv"]],
        "store plots iohprofiler manifest.json runs.csv summary.csv summary.md summary.tex problems.csv pairs.csv \
         report.html",
    ),
    (&[&["plan.html", "plan.csv"]], "plan.html plan.csv stations.csv sensitivity.csv stop-chart.* fairness.*"),
    (&[&["timetable.html", "timetable.csv"]], "timetable.html timetable.csv timetable.svg timetable.png gtfs.zip"),
];

pub(super) struct Exclusions {
    /// Patterns for a file's or folder's own name.
    names: Vec<String>,
    /// Patterns for its whole path.
    paths: Vec<String>,
    files: HashSet<PathBuf>,
}

impl Exclusions {
    /// The user's `patterns`, which are relative to `working_folder`, and these files.
    pub fn new(working_folder: &Path, patterns: &[String], files: &[PathBuf]) -> Self {
        let names = NEVER_CODE.split_whitespace().map(str::to_owned).collect();
        let mut exclusions = Self { names, paths: Vec::new(), files: files.iter().map(|file| located(file)).collect() };
        for pattern in patterns {
            match Path::new(pattern).components().collect::<Vec<_>>()[..] {
                [] => {}
                [Component::Normal(name)] => exclusions.names.push(name.to_string_lossy().into_owned()),
                _ => exclusions.paths.push(located(&working_folder.join(pattern)).to_string_lossy().into_owned()),
            }
        }
        exclusions
    }

    pub fn add_file(&mut self, path: &Path) {
        self.files.insert(located(path));
    }

    /// The files to which this process prints. The logs of a shard's siblings differ from them only in digits.
    pub fn add_own_logs(&mut self, is_shard: bool) {
        let streams =
            ["/dev/stdout", "/dev/stderr"].into_iter().filter_map(|stream| std::fs::canonicalize(stream).ok());
        for log in streams.filter(|stream| stream.is_file()) {
            if is_shard || std::env::var_os("SLURM_JOB_ID").is_some() {
                let name = log.file_name().unwrap_or_default().to_string_lossy();
                let mut pattern: Vec<char> =
                    name.chars().map(|c| if c.is_ascii_digit() { DIGITS } else { c }).collect();
                pattern.dedup_by(|a, b| (*a, *b) == (DIGITS, DIGITS));
                self.paths.push(log.with_file_name(String::from_iter(pattern)).to_string_lossy().into_owned());
            }
            self.files.insert(log);
        }
    }

    /// Whether something that was found in a folder is left out.
    pub fn covers_entry(&self, path: &Path, is_folder: bool) -> bool {
        self.covers(path) || is_output(path) || if is_folder { is_cache(path) } else { is_probe(path) }
    }

    /// Whether a file or folder is left out even if a command names it.
    pub fn covers(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.names.iter().any(|pattern| fits(pattern, &name)) || self.covers_path(path)
    }

    /// Whether it is left out by its whole path, and not just by its name.
    pub fn covers_path(&self, path: &Path) -> bool {
        self.files.contains(path) || self.paths.iter().any(|pattern| fits(pattern, &path.to_string_lossy()))
    }
}

pub(super) fn is_cache(folder: &Path) -> bool {
    let is_cargos = folder.ends_with("target") && folder.with_file_name("Cargo.toml").exists();
    is_cargos || MARKS_OF_CACHES.iter().any(|mark| folder.join(mark).exists())
}

/// The file by which another stopbench tries whether it can write to a folder. It is gone at once.
fn is_probe(file: &Path) -> bool {
    fits(".tmp??????", &file.file_name().unwrap_or_default().to_string_lossy())
}

fn is_output(path: &Path) -> bool {
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return false };
    let name = name.to_string_lossy();
    // Another shard may have made its store after this search had entered the empty folder.
    if folder.ends_with("store") && folder.join("lock").exists() {
        return true;
    }
    let holds_all = |files: &&[&str]| files.iter().all(|file| folder.join(file).exists());
    OUTPUTS.iter().any(|(marks, outputs)| {
        outputs.split_whitespace().any(|output| fits(output, &name)) && marks.iter().any(holds_all)
    })
}

/// The path with its folder resolved, as a search of that folder would find it. It need not exist.
pub(super) fn located(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => folder.canonicalize().unwrap_or_else(|_| located(folder)).join(name),
        _ => path.canonicalize().unwrap_or(path),
    }
}

/// In a pattern, one digit or more. No path holds this character.
const DIGITS: char = '\0';

/// Whether `text` fits a pattern in which `*` stands for any text and `?` for any character.
fn fits(pattern: &str, text: &str) -> bool {
    let mut rest = pattern.chars();
    match rest.next() {
        None => text.is_empty(),
        Some('*') => (0..=text.len()).any(|at| text.get(at..).is_some_and(|tail| fits(rest.as_str(), tail))),
        Some(DIGITS) => {
            let tail = text.trim_start_matches(|next: char| next.is_ascii_digit());
            tail.len() < text.len() && fits(rest.as_str(), tail)
        }
        Some(wanted) => {
            text.strip_prefix(|next| next == wanted || wanted == '?').is_some_and(|tail| fits(rest.as_str(), tail))
        }
    }
}
