//! Makes one token's helpers local to it, so that other code finds every register as it was.

use super::prelude::{Helpers, Lack};
use crate::dialect::Op;
use crate::syntax::{Kind, Name, Token};

/// The registers that one token's code uses for itself.
#[derive(Default)]
pub struct Scope {
    pub(super) given: Vec<(String, u8)>,
    /// The registers that it overwrites.
    pub(super) changed: Vec<u8>,
    pub(super) definitions: Vec<u8>,
}

impl Helpers<'_> {
    /// Puts a token's helpers before its code, and covers each register with `S` until `L` restores it.
    /// `None` if that is longer than sharing helpers with the rest of the text, and the text can.
    pub fn enclose(&self, scope: Option<Scope>, code: &[u8]) -> Result<Option<Vec<u8>>, Lack> {
        let Some(scope) = scope.filter(|scope| !scope.given.is_empty()) else {
            return Ok(Some(code.to_vec()));
        };
        let code = [&scope.definitions[..], code].concat();
        let tokens = self.tokens(&code);
        let calls = |token: &Token| token.kind.op().is_some_and(Op::calls);
        let mut pieces: Vec<Vec<u8>> =
            tokens.iter().map(|token| code[token.span.clone()].to_vec()).collect();
        let mut before = Vec::new();
        let mut left_covered = Vec::new();
        for &register in &scope.changed {
            let name = Name::Byte(register);
            let is_seen =
                |token: &Token| calls(token) || token.kind.names().any(|own| *own == name);
            let is = |index: &usize, op| tokens[*index].kind == Kind::Register(op, name.clone());
            match tokens.iter().position(is_seen).filter(|index| is(index, Op::Store)) {
                Some(index) if !self.may_keep_operand(tokens[..index].last()) => {
                    pieces[index] = self.command(Op::PushRegister, register)?;
                }
                _ => before.extend([b"0".to_vec(), self.command(Op::PushRegister, register)?]),
            }
            match tokens.iter().rposition(is_seen).filter(|index| is(index, Op::Load)) {
                Some(index) => pieces[index] = self.command(Op::PopRegister, register)?,
                None => left_covered.push(register),
            }
        }
        let is_free = before.is_empty() && left_covered.is_empty() && scope.definitions.is_empty();
        if self.owns_registers && !(is_free && scope.changed.len() == scope.given.len()) {
            return Ok(None);
        }
        // Each value that is uncovered is thrown into the next register, and the last is dropped.
        for (index, &register) in left_covered.iter().enumerate() {
            pieces.push(self.command(Op::PopRegister, register)?);
            pieces.push(match left_covered.get(index + 1) {
                Some(&next) => self.command(Op::Store, next)?,
                None => self.respell(&[b'Z', b'd', b'<', register])?,
            });
        }
        Ok(Some([before, pieces].concat().concat()))
    }
}
