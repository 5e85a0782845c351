//! Hashes the source of each built-in heuristic, so that stored runs are reused only while it stands.
//!
//! A heuristic's hash covers its own file, the sibling files that it names, and all the code that any
//! heuristic can call. It leaves out the list of heuristics, so adding one reruns no other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use sha2::{Digest, Sha256};

/// Folders of `src` that no run depends on.
const DOWNSTREAM: [&str; 3] = ["cli", "plan", "report"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    let mut shared = Sha256::new();
    if let Ok(lock) = fs::read("Cargo.lock") {
        println!("cargo::rerun-if-changed=Cargo.lock");
        shared.update(lock);
    }
    let mut heuristics = BTreeMap::new();
    for path in files(Path::new("src"))? {
        let text = String::from_utf8_lossy(&fs::read(&path)?).into_owned();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let is_sibling =
            path.parent() == Some(Path::new("src/heuristics")) && path.extension().is_some_and(|ending| ending == "rs");
        match (is_sibling, stem.as_str()) {
            (true, "mod") => shared.update(without_list(&text)),
            (false, _) | (true, "registry") => shared.update(text),
            (true, _) => drop(heuristics.insert(stem, text)),
        }
    }
    let mut table = String::new();
    for name in heuristics.keys() {
        let mut used = BTreeSet::from([name]);
        let is_named = |used: &BTreeSet<&String>, other: &String| {
            used.iter().any(|user| heuristics[*user].contains(&format!("{other}::")))
        };
        while let Some(other) = heuristics.keys().find(|other| !used.contains(other) && is_named(&used, other)) {
            used.insert(other);
        }
        let hash = used.iter().fold(shared.clone(), |hash, name| hash.chain_update(&heuristics[*name])).finalize();
        let hex: String = hash.iter().take(16).map(|byte| format!("{byte:02x}")).collect();
        table += &format!("({name:?}, {hex:?}),");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("source_hashes.rs"), format!("&[{table}]"))
}

fn without_list(text: &str) -> String {
    let (before, list) = text.split_once("\nbuilt_in! {").unwrap_or((text, ""));
    before.to_owned() + list.split_once('}').map_or("", |(_, after)| after)
}

fn files(folder: &Path) -> io::Result<BTreeSet<PathBuf>> {
    let mut found = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_file() {
            found.insert(path);
        } else if path.is_dir() && !DOWNSTREAM.iter().any(|name| path == Path::new("src").join(name)) {
            found.extend(files(&path)?);
        }
    }
    Ok(found)
}
