//! The files and folders that count as a program's code.
//!
//! They are the working folder, and whatever a word of the command names, with the folder that holds it. The
//! words of a named script are tried too. That finds what a wrapper calls in another folder, but nothing relies on
//! it for the script's own folder, which is hashed whole.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::exclusions::{Exclusions, is_cache, located};
use super::words::{Role, Shell, Word};

/// Commands inside commands, as in `sh -c '…'`, and scripts that call scripts are followed this deep.
const DEEPEST: usize = 4;
/// A longer file is taken for data, and its words are not tried.
const LONGEST_SCRIPT: u64 = 1 << 18;
const SCRIPT_ENDINGS: &str = "py sh bash zsh js mjs cjs ts rb pl pm jl R r lua tcl php bat cmd ps1";
const SHELLS: [&str; 5] = ["sh", "bash", "dash", "zsh", "ksh"];
/// Variables that list the folders in which an interpreter looks for modules.
const MODULE_PATHS: [&str; 6] = ["PYTHONPATH", "NODE_PATH", "PERL5LIB", "RUBYLIB", "JULIA_LOAD_PATH", "CLASSPATH"];
/// Variables that say where a job runs and not what it does. They differ between the shards of one experiment.
const PLACE_VARIABLES: [&str; 5] = ["PATH", "HOME", "TMPDIR", "USER", "HOSTNAME"];
/// Where the system keeps software. A file there counts, but its thousands of neighbours do not.
const SYSTEM_FOLDERS: &str = "/bin /sbin /lib /lib64 /etc /usr/bin /usr/sbin /usr/lib /usr/lib64 /usr/libexec \
    /usr/share /usr/local/bin /nix/store /opt/homebrew";
/// The same for package managers, by the folder's name.
const PACKAGE_FOLDERS: [&str; 4] = ["site-packages", "dist-packages", "node_modules", "shims"];

pub(super) struct Sources {
    pub working_folder: PathBuf,
    pub folders: BTreeSet<PathBuf>,
    pub files: BTreeSet<PathBuf>,
    pub exclusions: Exclusions,
    /// The environment variables that the command uses, with their values.
    pub variables: BTreeMap<String, String>,
    /// The parts of the command that cannot be read without running it.
    pub unknown: Vec<String>,
}

/// Where words come from, and so how they are read.
#[derive(Clone)]
struct Context {
    /// The folders to which a path may be relative.
    bases: Vec<PathBuf>,
    /// Most words of a script are no paths, so there only those that name code count.
    is_script: bool,
    /// Whether `>` redirects, as it does in the shell and not in Python.
    is_shell: bool,
    depth: usize,
}

impl Sources {
    pub fn of_command(command: &str, working_folder: PathBuf, exclusions: Exclusions) -> Self {
        let mut shell = Shell::in_folder(&working_folder);
        let context = Context { bases: vec![working_folder.clone()], is_script: false, is_shell: true, depth: 0 };
        let mut sources = Self {
            folders: BTreeSet::from([working_folder.clone()]),
            working_folder,
            files: BTreeSet::new(),
            exclusions,
            variables: BTreeMap::new(),
            unknown: Vec::new(),
        };
        sources.add_module_paths();
        let words = shell.split(command);
        sources.add_words(&words, &mut shell, context);
        shell.inherited.retain(|name, _| !PLACE_VARIABLES.contains(&name.as_str()) && !name.starts_with("SLURM_"));
        Self { variables: shell.inherited, unknown: shell.unknown, ..sources }
    }

    fn add_module_paths(&mut self) {
        for list in MODULE_PATHS.iter().filter_map(std::env::var_os) {
            for path in std::env::split_paths(&list).filter_map(|path| path.canonicalize().ok()) {
                if path.is_file() {
                    self.files.insert(path);
                } else if !is_installed(&path) {
                    self.folders.insert(path);
                }
            }
        }
    }

    fn add_words(&mut self, words: &[Word], shell: &mut Shell, mut context: Context) {
        let (mut has_called_shell, mut tried) = (false, BTreeSet::new());
        let mut previous = "";
        for Word { text, role } in words {
            let folder = &context.bases[context.bases.len() - 1];
            if *role != Role::Plain && context.is_shell {
                // A script may overwrite a file only where it is missing, but what it appends to is a log.
                if !context.is_script || *role == Role::AppendedTo {
                    self.exclusions.add_file(&folder.join(text));
                }
                continue;
            }
            let entered = (previous == "cd").then(|| folder.join(text));
            previous = text;
            if !text.starts_with("PATH=") && tried.insert(text) {
                for name in possible_paths(text) {
                    self.add_name(name, shell, &context);
                }
                if context.depth < DEEPEST && text.contains(|c: char| c.is_whitespace() || "$;|&(<>'\"".contains(c)) {
                    let inner = Context { is_shell: has_called_shell, depth: context.depth + 1, ..context.clone() };
                    self.add_words(&shell.split(text), shell, inner);
                }
            }
            has_called_shell |= is_shell_name(text);
            if let Some(entered) = entered.filter(|folder| folder.is_dir()) {
                context.bases.push(entered);
                tried.clear();
            }
        }
    }

    fn add_name(&mut self, name: &str, shell: &mut Shell, context: &Context) {
        // In a script, a path may follow a folder that is worked out when it runs: `$(dirname "$0")/../lib`.
        let relative = context.is_script.then(|| name.trim_start_matches('/'));
        for base in &context.bases {
            for path in [name].into_iter().chain(relative).map(|name| base.join(name)) {
                if !context.is_script || self.is_own_code(&path) {
                    self.add_path(&path, shell, context);
                }
            }
        }
        if let Some(program) = find_program(name, &shell.value("PATH"))
            && (!context.is_script || self.is_own_code(&program))
        {
            // A compiled program on the PATH has nothing to do with its neighbours, but a script may import them.
            if is_script(&program) {
                self.add_path(&program, shell, context);
            } else {
                self.files.insert(located(&program));
            }
        }
    }

    fn add_path(&mut self, path: &Path, shell: &Shell, context: &Context) {
        let Ok(real) = path.canonicalize() else { return };
        let path = located(path);
        if is_device(&path) || self.exclusions.covers(&path) {
            return;
        }
        if real.is_dir() {
            if !is_installed(&real) && real.parent().is_some() {
                self.folders.insert(real);
            }
            return;
        }
        if !real.is_file() || !self.files.insert(path) {
            return;
        }
        let Some(folder) = real.parent().filter(|folder| !is_installed(folder)) else { return };
        if is_script(&real) {
            self.folders.insert(folder.to_owned());
            self.add_words_of_script(&real, shell.clone(), context);
        } else if !is_build_product(&real) {
            self.folders.insert(folder.to_owned());
        }
    }

    fn add_words_of_script(&mut self, script: &Path, mut shell: Shell, caller: &Context) {
        if caller.depth >= DEEPEST || script.metadata().is_ok_and(|metadata| metadata.len() > LONGEST_SCRIPT) {
            return;
        }
        let Ok(text) = std::fs::read_to_string(script) else { return };
        let interpreter = text.lines().next().and_then(|line| line.strip_prefix("#!")).unwrap_or_default();
        let is_shell = interpreter.split_whitespace().any(is_shell_name)
            || script.extension().is_some_and(|ending| is_shell_name(&ending.to_string_lossy()));
        let bases = script.parent().map(Path::to_owned).into_iter().chain(caller.bases.clone()).collect();
        // Line by line, so that a stray apostrophe does not swallow the rest.
        let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
        let words: Vec<Word> = lines.flat_map(|line| shell.split(line)).collect();
        self.add_words(&words, &mut shell, Context { bases, is_script: true, is_shell, depth: caller.depth + 1 });
    }

    /// Whether it is a script or a program that the user looks after, or a folder that holds scripts.
    fn is_own_code(&self, path: &Path) -> bool {
        let Ok(real) = path.canonicalize() else { return false };
        if is_installed(&real) || is_device(&real) {
            return false;
        }
        if real.is_file() {
            return is_script(&real) || is_executable(&real);
        }
        let mut shared = [std::env::home_dir(), Some(std::env::temp_dir())].into_iter().flatten();
        let mut entries = std::fs::read_dir(&real).into_iter().flatten().flatten();
        !shared.any(|shared| shared == real) && entries.any(|entry| has_script_ending(&entry.path()))
    }
}

/// The word, and the parts of it that may be paths: in `--model=a`, `a:b`, `-Ia` and `a/*.py`.
fn possible_paths(word: &str) -> BTreeSet<&str> {
    let mut paths = BTreeSet::from([word]);
    paths.extend(word.split_once('=').map(|(_, value)| value));
    for part in word.split(['=', ':', ',', '@', '[', ']']) {
        paths.insert(part);
        paths.extend(part.strip_prefix('-').and_then(|flag| flag.get(1..)));
        if let Some(wildcard) = part.find(['*', '?', '{']) {
            paths.extend(part[..wildcard].rsplit_once('/').map(|(folder, _)| folder));
        }
    }
    paths.remove("");
    paths
}

fn find_program(name: &str, search_path: &str) -> Option<PathBuf> {
    let endings: &[&str] = if cfg!(windows) { &[".exe", ".bat", ".cmd", ""] } else { &[""] };
    let folders = std::env::split_paths(search_path).filter(|_| !name.contains(std::path::is_separator));
    let mut paths = folders.flat_map(|folder| endings.iter().map(move |ending| folder.join(format!("{name}{ending}"))));
    paths.find(|path| is_executable(path))
}

fn is_shell_name(word: &str) -> bool {
    SHELLS.iter().any(|shell| Path::new(word).ends_with(shell))
}

fn has_script_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| SCRIPT_ENDINGS.split_whitespace().any(|known| ending == known))
}

fn is_script(file: &Path) -> bool {
    let mut start = [0; 2];
    has_script_ending(file)
        || (std::fs::File::open(file).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!")
}

#[cfg(unix)]
fn is_executable(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.permissions().mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_executable(path: &Path) -> bool {
    path.is_file() && path.extension().is_some_and(|ending| ["exe", "bat", "cmd"].iter().any(|known| ending == *known))
}

/// A compiled program among others, or among the files of its build.
fn is_build_product(file: &Path) -> bool {
    let is_in_bin = file.parent().is_some_and(|folder| folder.ends_with("bin"));
    is_executable(file) && (is_in_bin || file.ancestors().any(is_cache))
}

fn is_installed(path: &Path) -> bool {
    let is_of_environment =
        path.ancestors().any(|folder| folder.ends_with("bin") && folder.parent().is_some_and(is_cache));
    is_of_environment
        || SYSTEM_FOLDERS.split_whitespace().any(|folder| path.starts_with(folder))
        || path.iter().any(|part| PACKAGE_FOLDERS.iter().any(|name| part == *name))
}

fn is_device(path: &Path) -> bool {
    ["/dev", "/proc", "/sys"].iter().any(|folder| path.starts_with(folder)) && !path.starts_with("/dev/shm")
}
