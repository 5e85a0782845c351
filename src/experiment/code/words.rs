//! Splitting a command into words as the shell would, with its variables expanded. Nothing is run.

use std::collections::{BTreeMap, HashMap};
use std::iter::Peekable;
use std::path::Path;
use std::str::Chars;

/// On Windows a backslash is part of a path, and an apostrophe is a plain character.
const IS_POSIX: bool = cfg!(not(windows));

#[derive(Debug, PartialEq)]
pub(super) struct Word {
    pub text: String,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Role {
    #[default]
    Plain,
    /// It follows `>`.
    Overwritten,
    /// It follows `>>`.
    AppendedTo,
}

/// What the shell would know while it reads a command.
#[derive(Clone, Default)]
pub(super) struct Shell {
    assigned: HashMap<String, String>,
    /// The variables that were taken from the environment, with their values.
    pub inherited: BTreeMap<String, String>,
    /// The parts whose value is known only when they run, such as `$(cat which.txt)`.
    pub unknown: Vec<String>,
}

type Text<'a> = Peekable<Chars<'a>>;

impl Shell {
    pub fn in_folder(folder: &Path) -> Self {
        let assigned = HashMap::from([("PWD".to_owned(), folder.to_string_lossy().into_owned())]);
        Self { assigned, ..Self::default() }
    }

    /// A variable's value at this point of the command.
    pub fn value(&mut self, name: &str) -> String {
        if let Some(value) = self.assigned.get(name) {
            return value.clone();
        }
        let value = std::env::var_os(name).unwrap_or_default().to_string_lossy().into_owned();
        self.inherited.insert(name.to_owned(), value.clone());
        value
    }

    pub fn split(&mut self, command: &str) -> Vec<Word> {
        let mut text = command.chars().peekable();
        let (mut words, mut role) = (Vec::new(), Role::Plain);
        while let Some(&next) = text.peek() {
            if !is_separator(next) {
                let word = self.word(&mut text, &mut words);
                if let Some((name, value)) = word.split_once('=').filter(|(name, _)| name.chars().all(is_in_name)) {
                    self.assigned.insert(name.to_owned(), value.to_owned());
                }
                words.push(Word { text: word, role: std::mem::take(&mut role) });
                continue;
            }
            text.next();
            if next == '>' {
                role = if text.next_if_eq(&'>').is_some() { Role::AppendedTo } else { Role::Overwritten };
            }
            // `>&2` and `>(command)` name no file.
            if matches!(next, '&' | '(') {
                role = Role::Plain;
            }
        }
        words
    }

    /// Reads one word. The words of any command inside it go to `inner`.
    fn word(&mut self, text: &mut Text, inner: &mut Vec<Word>) -> String {
        let (mut word, mut is_quoted) = (String::new(), false);
        while let Some(next) = text.next_if(|&next| is_quoted || !is_separator(next)) {
            match next {
                '"' => is_quoted = !is_quoted,
                '%' if !IS_POSIX => word += &self.value(&until(text, '%')),
                _ if !IS_POSIX => word.push(next),
                '\'' if !is_quoted => word += &until(text, '\''),
                '\\' => word.push(text.next_if(|next| !is_quoted || "$`\"\\".contains(*next)).unwrap_or('\\')),
                '~' if !is_quoted && (word.is_empty() || word.ends_with(['=', ':'])) => word += &self.home(text),
                '`' => word += &self.output_of(&until(text, '`'), inner),
                '$' => word += &self.expansion(text, inner),
                _ => word.push(next),
            }
        }
        word
    }

    /// What a tilde stands for.
    fn home(&mut self, text: &mut Text) -> String {
        if text.peek().is_some_and(|&next| next.is_alphabetic()) {
            self.unknown.push("~USER".to_owned());
        }
        self.value("HOME")
    }

    /// What follows a dollar sign.
    fn expansion(&mut self, text: &mut Text, inner: &mut Vec<Word>) -> String {
        if text.next_if_eq(&'(').is_some() {
            return self.output_of(&until_closed(text), inner);
        }
        if text.next_if_eq(&'{').is_none() {
            let name: String = std::iter::from_fn(|| text.next_if(|&next| is_in_name(next))).collect();
            return if name.is_empty() { "$".to_owned() } else { self.value(&name) };
        }
        let braced = until(text, '}');
        let (name, operation) = braced.split_at(braced.find(|next| !is_in_name(next)).unwrap_or(braced.len()));
        let value = self.value(name);
        match operation.trim_start_matches(':').strip_prefix(['-', '=']) {
            Some(default) if value.is_empty() => return self.word(&mut default.chars().peekable(), inner),
            None if !operation.is_empty() => self.unknown.push(format!("${{{braced}}}")),
            _ => {}
        }
        value
    }

    /// What a command would print, for the few where that is known or names no file.
    fn output_of(&mut self, command: &str, inner: &mut Vec<Word>) -> String {
        let words = self.split(command);
        let texts: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
        let output = match texts[..] {
            ["pwd"] => self.value("PWD"),
            ["which" | "realpath", name] | ["command", "-v", name] => name.to_owned(),
            ["nproc"] => String::new(),
            _ => {
                self.unknown.push(format!("$({command})"));
                String::new()
            }
        };
        inner.extend(words);
        output
    }
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || ";&|()<>".contains(character)
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn until(text: &mut Text, end: char) -> String {
    text.take_while(|&next| next != end).collect()
}

/// The text up to the parenthesis that closes an open one. Parentheses that are nested absurdly deep end it.
fn until_closed(text: &mut Text) -> String {
    const DEEPEST: i32 = 32;
    let mut depth = 1;
    let is_inside = |&next: &char| {
        depth += i32::from(next == '(') - i32::from(next == ')');
        (1..DEEPEST).contains(&depth)
    };
    text.take_while(is_inside).collect()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn split(command: &str) -> (Vec<String>, Vec<String>) {
        let mut shell = Shell::in_folder(Path::new("/here"));
        let words = shell.split(command).into_iter().filter(|word| word.role == Role::Plain);
        (words.map(|word| word.text).collect(), shell.unknown)
    }

    #[test]
    fn operators_quotes_and_variables_are_read_as_the_shell_reads_them() {
        assert_eq!(split("a 'b c'\\ d|cat<in>out;(e)").0, ["a", "b c d", "cat", "in", "e"]);
        assert_eq!(split("D=$PWD/x; \"${D}/m.py\" '$D'").0, ["D=/here/x", "/here/x/m.py", "$D"]);
        assert_eq!(split("${NOT_SET_ANYWHERE:-/y}/m `pwd`/n").0, ["/y/m", "pwd", "/here/n"]);
    }

    #[test]
    fn what_only_running_would_tell_is_noted() {
        assert_eq!(split("python3 $(cat which) ${PWD%/*}").1, ["$(cat which)", "${PWD%/*}"]);
    }
}
