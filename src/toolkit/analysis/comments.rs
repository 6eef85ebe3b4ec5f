//! Tells a string that is a comment from one that is left for others to call.

use super::guess::StringId;
use super::state::State;
use super::walker::Walker;
use crate::dialect::{Names, Op};
use crate::syntax::{Kind, Name, Setting};

impl Walker<'_> {
    /// For a string that nothing has read so far. `end` is the state in which the script ends.
    pub fn is_discarded(&self, id: StringId, end: &State) -> bool {
        let literal = &self.found.literals[&id];
        let Some((name, (places, _))) =
            self.stores.iter().find(|(_, (_, held))| held.strings().binary_search(&id).is_ok())
        else {
            return self.reads_as_prose(&literal.body.text);
        };
        let is_read = self.found.used.iter().any(|(op, names)| {
            let reads =
                matches!(op, Op::Load | Op::PopRegister) || op.signature().names == Names::Macro;
            reads && names.contains(name)
        });
        let survives =
            end.registers.get(name).is_some_and(|held| held.any().strings().contains(&id));
        let is_program = [Op::Print, Op::PrintBytes, Op::PrintInline, Op::PrintStack]
            .into_iter()
            .any(|op| self.found.uses(op));
        // By custom `z` is where things are thrown.
        let is_dump = !is_read && (places.len() > 1 || is_program && *name == Name::Byte(b'z'));
        literal.body.nesting == 1 && !survives || is_dump || self.reads_as_prose(&literal.body.text)
    }

    /// Code has no unknown commands, and hardly ever takes a blank for a register.
    fn reads_as_prose(&self, mut text: &[u8]) -> bool {
        let mut next = 0;
        let setting = Setting { in_macro: true, ..Setting::default() };
        while let Some(token) = self.found.lexer.token(&mut text, next, setting) {
            match token.kind {
                Kind::Unknown if text[next].is_ascii_alphabetic() => return true,
                Kind::MissingName(_) | Kind::Malformed(_) => return true,
                Kind::Register(op, Name::Byte(b' '))
                    if op != Op::Store
                        && !self.stores.contains_key(&Name::Byte(b' '))
                        && !text.windows(2).any(|pair| pair == b"s ") =>
                {
                    return true;
                }
                _ => next = token.span.end,
            }
        }
        false
    }
}
