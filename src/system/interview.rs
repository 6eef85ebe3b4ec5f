//! Asks a real dc the questions of `probe`, several at a time.

use std::fs;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use super::process::External;
use super::signals::DeferredSignals;
use super::threads;
use crate::toolkit::judge::real::RealDc;
use crate::toolkit::probe::answers::{Answer, Answers};
use crate::toolkit::probe::questions::Question;
use crate::toolkit::profiles::examples::FILES;
use crate::toolkit::report::error::ToolError;

/// A program that hangs this often is asked no more.
const MOST_HANGS: usize = 40;
const THREADS: usize = 8;

pub fn interview<'q>(
    program: &External,
    questions: &'q [Question],
    on_question: &(dyn Fn(usize) + Sync),
) -> Result<Answers<'q>, ToolError> {
    let deferred = DeferredSignals::begin();
    let next = AtomicUsize::new(0);
    let hangs = AtomicUsize::new(0);
    // Takes the next question until `end`, and gives each answer with its question's index.
    let work = |&end: &usize| {
        let trouble = |error| ToolError::Launch(program.command().to_owned(), error);
        let folder = super::files::private_folder().map_err(trouble)?;
        fs::create_dir(folder.path().join("home")).map_err(trouble)?;
        FILES
            .iter()
            .try_for_each(|(name, text)| fs::write(folder.path().join(name), text))
            .map_err(trouble)?;
        let take = |index| {
            (index < end && hangs.load(SeqCst) < MOST_HANGS && !deferred.is_pending())
                .then_some(index + 1)
        };
        let mut given = Vec::new();
        while let Ok(index) = next.fetch_update(SeqCst, SeqCst, take) {
            on_question(index);
            let outcome = program.ask(&questions[index].call, folder.path(), &deferred)?;
            match outcome.stopped {
                None => given.push((index, outcome.transcript)),
                Some(_) => _ = hangs.fetch_add(1, SeqCst),
            }
        }
        Ok::<_, ToolError>(given)
    };
    let answers = |given: Vec<_>| {
        let given = given
            .into_iter()
            .map(|(index, said): (usize, _)| Answer { question: &questions[index], said });
        Answers::new(given.collect(), questions.len(), program.program())
    };
    // Nothing more is fed to a program until it has shown itself to be a dc.
    let mut given = work(&1)?;
    answers(given.clone())?;
    for own in threads::each(&[questions.len(); THREADS], work) {
        given.extend(own?);
    }
    given.sort_by_key(|(index, _)| *index);
    answers(given)
}
