//! Telling when a heuristic's code has changed.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::heuristics::Entrant;
use crate::support::digest::Digest;
use crate::support::error::{InFile, Result};

/// Each built-in module's hash, from `build.rs`.
const SOURCE_HASHES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/source_hashes.rs"));

pub(super) fn of_entrant(entrant: &Entrant) -> Result<String> {
    static EXECUTABLE: OnceLock<String> = OnceLock::new();
    if let Some((_, hash)) = SOURCE_HASHES.iter().find(|(module, _)| entrant.module == Some(module)) {
        return Ok((*hash).to_owned());
    }
    if let Some(revision) = entrant.heuristic.revision() {
        return Ok(Digest::default().bytes(env!("CARGO_PKG_VERSION")).bytes(revision).hex());
    }
    if let Some(hash) = EXECUTABLE.get() {
        return Ok(hash.clone());
    }
    let path = std::env::current_exe().in_file(Path::new("this program"))?;
    let hash = with_file(Digest::default(), &path)?.hex();
    Ok(EXECUTABLE.get_or_init(|| hash).clone())
}

/// Covers the command's text, the files that it names, the scripts that those import, and `depends_on`.
pub(super) fn of_command(command: &str, depends_on: &[PathBuf]) -> Result<String> {
    let mut files = Vec::new();
    for file in named_files(command, Path::new(""), 0) {
        add_with_imports(file, &mut files);
    }
    for path in depends_on {
        add_tree(path, &mut files)?;
    }
    Ok(files.iter().try_fold(Digest::default().bytes(command), |digest, file| with_file(digest, file))?.hex())
}

fn with_file(mut digest: Digest, path: &Path) -> Result<Digest> {
    let mut file = std::fs::File::open(path).in_file(path)?;
    let mut chunk = Vec::new();
    loop {
        chunk.clear();
        let read = (&mut file).take(1 << 20).read_to_end(&mut chunk).in_file(path)?;
        digest = digest.bytes(&chunk);
        if read == 0 {
            return Ok(digest);
        }
    }
}

/// The files among a command's words. What it writes to, by `>` or as a `.log`, is no part of its code.
fn named_files(command: &str, folder: &Path, depth: usize) -> Vec<PathBuf> {
    let words = shlex::split(command).unwrap_or_else(|| command.split_whitespace().map(str::to_owned).collect());
    let (mut files, mut folder, mut before) = (Vec::new(), folder.to_owned(), "");
    for word in &words {
        let name = word.trim_end_matches([';', '&', '|', ')']).trim_start_matches(['(', '<']);
        let name = if folder.join(name).exists() { name } else { name.rsplit('=').next().unwrap_or(name) };
        let path = match name.strip_prefix("~/").or(name.strip_prefix("$HOME/")).zip(std::env::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => folder.join(name),
        };
        if before == "cd" {
            folder = path;
        } else if before == "-c" && depth < 2 {
            files.extend(named_files(word, &folder, depth + 1));
        } else if before == "-m" {
            let module = folder.join(name.replace('.', "/"));
            files.extend(
                [module.with_extension("py"), module.join("__main__.py")].into_iter().filter(|path| path.is_file()),
            );
        } else if !before.ends_with('>') && !name.ends_with(".log") {
            let starts_command =
                before.is_empty() || before.ends_with([';', '&', '|']) || before.contains('=') || before == "exec";
            let search = std::env::var_os("PATH").unwrap_or_default();
            let on_path = std::env::split_paths(&search).filter(|_| starts_command).map(|folder| folder.join(name));
            files.extend(std::iter::once(path).chain(on_path).find(|path| path.is_file()));
        }
        before = word;
    }
    files
}

/// Adds a file, and each script or Python package beside it that it imports or names in full.
fn add_with_imports(path: PathBuf, files: &mut Vec<PathBuf>) {
    if files.contains(&path) {
        return;
    }
    files.push(path.clone());
    let is_small = path.metadata().is_ok_and(|metadata| metadata.len() < 1 << 20);
    let Some(text) = is_small.then(|| std::fs::read_to_string(&path).ok()).flatten() else { return };
    let is_script = |other: &Path| {
        other.is_file() && other.extension().is_some_and(|ending| SCRIPTS.iter().any(|known| ending == *known))
    };
    if !is_script(&path) && !text.starts_with("#!") {
        return;
    }
    let imports = text.lines().filter(|line| IMPORTS.iter().any(|word| line.contains(word)));
    let words: BTreeSet<&str> =
        imports.flat_map(|line| line.split(|c: char| !(c.is_alphanumeric() || matches!(c, '_' | '-')))).collect();
    let mentioned = |other: &PathBuf| {
        let is_imported = other.file_stem().and_then(|stem| stem.to_str()).is_some_and(|stem| words.contains(stem));
        is_imported
            || (is_script(other)
                && other.file_name().and_then(|name| name.to_str()).is_some_and(|name| text.contains(name)))
    };
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    for other in entries(folder).into_iter().filter(mentioned) {
        let modules = if other.join("__init__.py").is_file() { entries(&other) } else { vec![other] };
        for module in modules.into_iter().filter(|module| is_script(module)) {
            add_with_imports(module, files);
        }
    }
}

const IMPORTS: [&str; 6] = ["import", "require", "using ", "use ", "include", "load"];
const SCRIPTS: [&str; 12] = ["py", "sh", "bash", "js", "mjs", "cjs", "ts", "rb", "pl", "jl", "R", "lua"];

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let sorted: BTreeSet<PathBuf> = entries.map(|entry| entry.path()).collect();
    sorted.into_iter().collect()
}

fn add_tree(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    if !path.metadata().in_file(path)?.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let is_source = |entry: &PathBuf| {
        let name = entry.file_name().unwrap_or_default().to_string_lossy();
        !name.starts_with('.') && name != "__pycache__" && (entry.is_file() || (entry.is_dir() && !entry.is_symlink()))
    };
    entries(path).iter().filter(|entry| is_source(entry)).try_for_each(|entry| add_tree(entry, files))
}
