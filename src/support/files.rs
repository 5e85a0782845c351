//! Writing output so that a failure never leaves half a file.

use std::io::Write;
use std::path::Path;

use super::error::{Cause, Error, Result};
use super::message::Setting;

fn unwritable(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |cause| Error::file(path, Cause::Io(cause.kind()), format!("cannot be written: {}", cause.kind()))
}

/// Creates a folder and proves that these files can be written in it, before any work is done.
pub(crate) fn prepare_folder(folder: &Path, files: &[&str]) -> Result<()> {
    let refuse = |kind, cause: &dyn std::fmt::Display| {
        let advice = format!("choose another with {}", Setting("out"));
        Error::file(folder, Cause::Io(kind), format!("cannot write to this folder ({cause}); {advice}"))
    };
    std::fs::create_dir_all(folder)
        .and_then(|()| tempfile::tempfile_in(folder))
        .map_err(|cause| refuse(cause.kind(), &cause))?;
    match files.iter().find(|name| folder.join(name).is_dir()) {
        Some(name) => Err(refuse(std::io::ErrorKind::IsADirectory, &format!("{name} in it is a folder"))),
        None => Ok(()),
    }
}

/// Replaces a file in one step.
pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let write = || {
        std::fs::create_dir_all(folder)?;
        // Created as any other file is, since a temporary file would be readable by its owner alone.
        let mut file =
            tempfile::Builder::new().prefix(".partial").make_in(folder, |path| std::fs::File::create_new(path))?;
        file.as_file_mut().write_all(content.as_ref())?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(unwritable(path))
}

/// A user's text as part of a file's name: ASCII letters, digits and dashes, so it cannot leave its folder.
pub(crate) fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").chars().take(48).collect::<String>().to_lowercase()
}
