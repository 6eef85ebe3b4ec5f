//! A script on its way from one dialect to another.

use crate::dialect::Rules;
use crate::syntax::Lexer;
use crate::toolkit::analysis::Analysis;

pub struct Migration<'a> {
    pub analysis: &'a Analysis,
    pub from: &'a Rules,
    pub to: &'a Rules,
    pub from_name: String,
    pub to_name: String,
    pub target_lexer: Lexer,
    pub sets_output_base: bool,
    pub sets_registers: bool,
}
