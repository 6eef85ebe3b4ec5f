//! Before 1.30, BusyBox took its operands for the expression.

use super::command::Field;
use crate::toolkit::edit::cell::{self, Cell};

fn operator(word: &[u8]) -> Option<u8> {
    Some(match word {
        b"add" => b'+',
        b"sub" => b'-',
        b"mul" => b'*',
        b"div" => b'/',
        b"mod" => b'%',
        b"exp" | b"**" => b'^',
        [byte] if b"+-*/%pfo".contains(byte) => *byte,
        _ => return None,
    })
}

/// If the arguments are such an expression, that as a modern dc would write it.
pub fn expression(arguments: &[Field]) -> Option<Vec<Cell>> {
    let is_number = |word: &[u8]| {
        word.iter().all(|byte| byte.is_ascii_digit() || b". ".contains(byte))
            || word.starts_with(b"0x")
    };
    let is_bitwise = |word: &[u8]| [&b"and"[..], b"or", b"xor", b"not"].contains(&word);
    let words: Vec<Vec<u8>> = arguments.iter().map(|field| cell::bytes(&field.cells)).collect();
    let is_expression = words.len() > 1
        && is_number(&words[0])
        && words.iter().any(|word| word != b"-" && operator(word).is_some())
        && words.iter().all(|word| is_number(word) || operator(word).is_some() || is_bitwise(word));
    let cells = |(field, word): (&Field, &Vec<u8>)| {
        operator(word).map_or(field.cells.clone(), |byte| vec![Cell::added(byte, field.span.start)])
    };
    is_expression.then(|| {
        arguments
            .iter()
            .zip(&words)
            .map(cells)
            .collect::<Vec<_>>()
            .join(&Cell::added(b' ', arguments[0].span.start))
    })
}
