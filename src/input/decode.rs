//! From a file to text, whatever its encoding.

use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::support::error::{Error, InFile, Result, bail};
use crate::support::text::quoted;

/// Reads a whole file, refusing one of more than `most_megabytes`.
pub(super) fn read_bytes(path: &Path, most_megabytes: u64) -> Result<Vec<u8>> {
    let most = most_megabytes << 20;
    let too_large = || {
        Error::file(
            path,
            crate::support::error::Cause::InvalidValue,
            format!("the file is over the limit of {most_megabytes} MB"),
        )
    };
    let file = std::fs::File::open(path).in_file(path)?;
    if file.metadata().in_file(path)?.len() > most {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(most + 1).read_to_end(&mut bytes).in_file(path)?;
    if bytes.len() as u64 > most { Err(too_large()) } else { Ok(bytes) }
}

/// The text with `\n` for line ends, and the encoding's name if it had to be inferred.
pub(super) fn decode(bytes: &[u8], label: Option<&str>) -> Result<(String, Option<&'static str>)> {
    let (encoding, start, inferred) = match (Encoding::for_bom(bytes), label) {
        (Some((encoding, length)), _) => (encoding, length, false),
        (None, Some(label)) => match Encoding::for_label(label.replace("cp932", "shift_jis").as_bytes()) {
            Some(encoding) => (encoding, 0, false),
            None => bail!("--encoding {} is unknown; try utf-8, utf-16le, shift_jis or windows-1252", quoted(label)),
        },
        (None, None) => {
            let encoding = detect(bytes);
            (encoding, 0, encoding != UTF_8)
        }
    };
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    if decoder.decode_to_string_without_replacement(&bytes[start..], &mut text, true).0 != DecoderResult::InputEmpty {
        let line = text.matches('\n').count() + 1;
        bail!("line {line} is not valid {}; name the file's encoding with --encoding", encoding.name());
    }
    if text.contains('\0') {
        bail!("this is neither text in {} nor a workbook; if it is text, give --encoding", encoding.name());
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // Old DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok((text, inferred.then(|| encoding.name())))
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |offset| sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    if zeros(0).max(zeros(1)) * 8 > sample.len() {
        return if zeros(1) > zeros(0) { UTF_16LE } else { UTF_16BE };
    }
    // UTF-8 with a stray byte is reported as that, not read as another encoding.
    let chunks = || bytes.utf8_chunks();
    let faults = chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    if faults == 0 || chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count() > 4 * faults {
        return UTF_8;
    }
    // A table has too little text for the general detector to be sure, so the two usual cases go first.
    let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let sample = &bytes[first.saturating_sub(64)..bytes.len().min(first + (1 << 16))];
    let japanese = |c: char| matches!(c, '\u{3000}'..='\u{9fff}' | '\u{ff01}'..='\u{ff5e}');
    if let Some(text) = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes) {
        let pairs = || text.chars().zip(text.chars().skip(1));
        let half_width = text.chars().filter(|c| ('\u{ff61}'..='\u{ff9f}').contains(c)).count();
        let words = pairs().filter(|&(a, b)| japanese(a) && japanese(b)).count();
        let inside_latin_words = pairs().filter(|&(a, b)| a.is_ascii_alphabetic() && japanese(b)).count();
        let lone_dashes = text.contains(['－', '―', '\u{3000}']);
        if words > half_width.max(inside_latin_words) || (lone_dashes && half_width + inside_latin_words == 0) {
            return SHIFT_JIS;
        }
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let runs_of_high_bytes = sample.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    if guess == SHIFT_JIS || runs_of_high_bytes { guess } else { WINDOWS_1252 }
}
