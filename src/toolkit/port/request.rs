//! What is asked of a port.

use crate::toolkit::analysis::Hole;
use crate::toolkit::differences::migration::Route;
use crate::toolkit::running::external::External;
use crate::toolkit::running::run::Conditions;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub route: &'a Route,
    /// Use every emulating helper, whether or not a run needs it.
    pub exact: bool,
    pub inputs: &'a [Input],
    pub conditions: Conditions<'a>,
    pub reserved: &'a [u8],
    /// A real dc to verify on as well.
    pub program: Option<&'a External>,
    /// For text that is part of a shell script: the digits that stand for its unknown values.
    pub holes: Option<&'a [Hole]>,
}

impl<'a> Request<'a> {
    pub fn new(route: &'a Route, conditions: Conditions<'a>) -> Self {
        Self {
            route,
            exact: false,
            inputs: &[],
            conditions,
            reserved: b"",
            program: None,
            holes: None,
        }
    }
}

pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
}
