//! The layout that docs/architecture.md describes, checked on the source.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::sandbox::repository;

/// Each file of `src` that is not a test, with its code up to its own tests and without comments.
fn sources() -> Vec<(PathBuf, String)> {
    let root = repository("src");
    let mut sources = Vec::new();
    for entry in walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap) {
        let path = entry.path().strip_prefix(&root).unwrap().to_owned();
        let is_test = path.iter().any(|part| part.to_str().unwrap().starts_with("test"));
        if path.extension().is_some_and(|ending| ending == "rs") && !is_test {
            let text = std::fs::read_to_string(entry.path()).unwrap().replace("\r\n", "\n");
            let code = text
                .split("#[cfg(test)]\nmod tests {")
                .next()
                .unwrap()
                .split("#[cfg(test)]\npub(crate) mod")
                .next()
                .unwrap();
            sources.push((
                path,
                code.lines()
                    .filter(|line| !line.trim_start().starts_with("//"))
                    .map(|line| format!("{line}\n"))
                    .collect(),
            ));
        }
    }
    sources
}

/// The files that a file names through `crate::` or `super::`.
fn imports(path: &Path, code: &str) -> BTreeSet<PathBuf> {
    let folder = path.parent().unwrap();
    let above = if path.ends_with("mod.rs") { folder.parent().unwrap_or(folder) } else { folder };
    let mut found = BTreeSet::new();
    for (prefix, base) in [("crate::", Path::new("")), ("super::", above)] {
        for (at, _) in
            code.match_indices(prefix).filter(|(at, _)| !code[..*at].ends_with("(in ") && !code[..*at].ends_with("::"))
        {
            // Within a module that is written inline, `super` is the file itself.
            if prefix == "super::" && code[..at].rsplit('\n').next().unwrap().starts_with(' ') {
                continue;
            }
            let rest = &code[at + prefix.len()..];
            let (stem, after) = rest.split_at(rest.find(|c: char| !(c.is_alphanumeric() || "_:".contains(c))).unwrap());
            let members = after.strip_prefix('{').map_or("", |group| group.split('}').next().unwrap());
            let members = members.trim_end().trim_end_matches(',');
            found.extend(members.split(',').map(|member| resolve(base, &format!("{stem}{}", member.trim()))));
        }
    }
    found.remove(path);
    found
}

/// The deepest file along a path of modules.
fn resolve(base: &Path, modules: &str) -> PathBuf {
    let mut folder = base.to_owned();
    for name in modules.split("::").filter(|name| !name.is_empty()) {
        match name {
            "super" => drop(folder.pop()),
            _ if repository("src").join(&folder).join(name).is_dir() => folder.push(name),
            _ if repository("src").join(&folder).join(format!("{name}.rs")).exists() && name == name.to_lowercase() => {
                return folder.join(format!("{name}.rs"));
            }
            _ => break,
        }
    }
    folder.join(if folder.as_os_str().is_empty() { "lib.rs" } else { "mod.rs" })
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let library = std::fs::read_to_string(repository("src/lib.rs")).unwrap();
    let order: Vec<&str> = library.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    let rank = |path: &Path| order.iter().position(|folder| path.starts_with(folder)).unwrap_or(usize::MAX);
    for (path, code) in
        sources().into_iter().filter(|(path, _)| !["lib.rs", "main.rs"].map(Path::new).contains(&path.as_path()))
    {
        assert!(rank(&path) < usize::MAX, "{path:?} is loose at the top of src");
        for imported in imports(&path, &code) {
            assert!(rank(&imported) <= rank(&path), "{path:?} uses {imported:?}");
        }
    }
}

#[test]
fn no_two_files_import_each_other() {
    let mut uses = BTreeSet::new();
    for (path, code) in sources() {
        for imported in imports(&path, &code) {
            // A `mod.rs` imports all the files of its folder.
            let is_own_folder = imported.ends_with("mod.rs") && path.starts_with(imported.parent().unwrap());
            assert!(!is_own_folder, "{path:?} imports through {imported:?}");
            uses.insert((path.clone(), imported));
        }
    }
    let mutual: Vec<_> = uses.iter().filter(|(a, b)| a < b && uses.contains(&(b.clone(), a.clone()))).collect();
    assert!(uses.len() > 500 && mutual.is_empty(), "{mutual:?}");
}

#[test]
fn only_the_command_line_has_progress_bars_signals_and_hooks() {
    for (path, code) in sources().iter().filter(|(path, _)| !path.starts_with("cli")) {
        for word in ["indicatif", "clap", "ctrlc", "signal_hook", "set_hook", "build_global", "println!"] {
            assert!(!code.contains(&format!("{word}::")) && !code.contains(&format!("{word}(")), "{path:?} has {word}");
        }
    }
}

#[test]
fn the_objectives_are_told_apart_in_one_place_and_once_for_the_bounds() {
    let branches = |code: &str| {
        code.lines().any(|line| {
            line.contains("::StopCount")
                && (line.contains("=>") || line.contains("==") || line.contains("!="))
                && !line.contains("None =>")
        })
    };
    let files: Vec<PathBuf> = sources().into_iter().filter(|(_, code)| branches(code)).map(|(path, _)| path).collect();
    assert!(
        files.len() == 2
            && files.contains(&"cost/objective.rs".into())
            && files.iter().any(|path| path.starts_with("exact")),
        "{files:?}"
    );
}
