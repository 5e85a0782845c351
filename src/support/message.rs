//! Text for the user that may name a setting, such as the sheet of a workbook.
//!
//! The library does not know how its caller spells a setting: as a flag, a keyword argument or a field. So a
//! message keeps its settings apart from its words, and the caller spells them.

use std::fmt;

// Control characters, which names cannot hold and which `quoted` removes from all other text.
const OPEN: char = '\u{1}';
const CLOSE: char = '\u{2}';

/// A setting's key, to be formatted into the text of a [`Message`].
#[derive(Clone, Copy)]
pub(crate) struct Setting(pub &'static str);

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{OPEN}{}{CLOSE}", self.0)
    }
}

/// A remark or the text of an error. It prints each setting that it names as a key in backticks.
///
/// ```
/// use stopbench::{Demand, Error};
/// let list = std::env::temp_dir().join("stopbench-message-example.csv");
/// std::fs::write(&list, "from,to,trips\nA,B,10\n")?;
/// let message = Demand::load(&list, &[]).unwrap_err().message();
/// assert_eq!(message.settings(), ["stations"]);
/// assert!(message.spelt(|key| format!("<{key}>")).contains("<stations>"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message(String);

impl Message {
    /// The keys of the settings that it names, such as `stations` or `stop_loss`.
    pub fn settings(&self) -> Vec<&str> {
        self.0.split(OPEN).skip(1).filter_map(|rest| Some(rest.split_once(CLOSE)?.0)).collect()
    }

    /// The text, with each setting written as `spell` gives it.
    pub fn spelt(&self, spell: impl Fn(&str) -> String) -> String {
        let mut parts = self.0.split(OPEN);
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            match part.split_once(CLOSE) {
                Some((key, rest)) => text += &(spell(key) + rest),
                None => text += part,
            }
        }
        text
    }

    /// The text with its settings still marked, for building a longer message.
    pub(crate) fn marked(&self) -> &str {
        &self.0
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelt(|key| format!("`{key}`")))
    }
}
