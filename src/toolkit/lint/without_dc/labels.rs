//! Prints values among text, which POSIX bc cannot, since it ends each number with a newline.

use super::expansions::Expansions;
use crate::toolkit::edit::quoting::{Quotes, Quoting};

pub fn in_double_quotes(text: &str) -> Result<String, String> {
    let quoting = Quoting { quotes: Quotes::Double, is_echoed: true, ..Quoting::default() };
    let quoted = quoting.quote(text.as_bytes()).ok_or("its text cannot be quoted")?;
    Ok(String::from_utf8_lossy(&quoted).into_owned())
}

/// A command that prints `layout`, with a word in place of each NUL.
pub fn command(layout: &str, words: Vec<String>) -> Result<String, String> {
    let mut words = words.into_iter();
    let is_plain =
        |character: char| !"\\\n".contains(character) && Expansions::index(character).is_none();
    if let Some(line) = layout
        .strip_suffix('\n')
        .filter(|line| line.chars().all(is_plain) && !line.starts_with('-'))
    {
        let pieces = line
            .split('\0')
            .map(|text| Ok(in_double_quotes(text)? + &words.next().unwrap_or_default()));
        return Ok(format!("echo \"{}\"", pieces.collect::<Result<String, String>>()?));
    }
    let (mut format, mut arguments) = (String::new(), String::new());
    for character in layout.chars() {
        let word = if character == '\0' {
            words.next()
        } else {
            Expansions::index(character).map(|_| character.into())
        };
        match (word, character) {
            (Some(word), _) => {
                (format, arguments) = (format + "%s", format!("{arguments} \"{word}\""))
            }
            (_, '\n') => format += r"\n",
            (_, '\'') => format += r"'\''",
            (_, '%' | '\\') => format.extend([character; 2]),
            _ => format.push(character),
        }
    }
    Ok(format!("printf {}'{format}'{arguments}", if format.starts_with('-') { "-- " } else { "" }))
}
