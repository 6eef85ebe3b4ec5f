//! Properties of the shell reader and of the editor.

use std::sync::LazyLock;

use super::{BRIEF, PROFILES};
use crate::toolkit::call::template::{Origin, Template};
use crate::toolkit::edit::{self, Edit};
use crate::toolkit::extract::{Extraction, extract};
use crate::toolkit::fix::Fixer;
use crate::toolkit::judge::examination::Examiner;
use crate::toolkit::lint::plan::{Goal, Purpose};
use crate::toolkit::lint::without_dc::Tool;
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::language::Language;
use crate::toolkit::source::workspace::{NoFiles, Workspace};

fn read(text: &[u8], language: Language) -> Option<Extraction> {
    let mut workspace = Workspace::new(&NoFiles);
    let file = workspace.add(b"script.bash", text.to_vec());
    extract(&mut workspace, file, language, &PROFILES[0].rules).ok()
}

/// Any file is read or refused, and each byte of a call leads back to its place in the file.
pub fn shell(data: &[u8]) {
    let Some((choice, text)) = data.split_first() else { return };
    let language = if choice % 4 == 0 { Language::Make } else { Language::Shell };
    for call in read(text, language).into_iter().flat_map(|read| read.calls) {
        let name = &call.command.as_ref().expect("a call has a command").name;
        assert!(name.start <= name.end && name.end <= text.len());
        assert!(
            call.fill(&vec![b"12".to_vec(); call.unknowns.len()], &[], &call.delivery).is_some()
        );
        for part in &call.parts {
            let Origin::Cells(cells) = &part.origin else { continue };
            assert_eq!(cells.len(), part.span.len());
            for cell in
                cells.iter().filter(|cell| !cell.quoting.is_sealed && cell.unknown.is_none())
            {
                // `tr` may have changed a sign or a letter.
                assert!(match text[cell.span.clone()] {
                    [written] => written.eq_ignore_ascii_case(&cell.byte) || written == b'-',
                    _ => !cell.span.is_empty(),
                });
            }
        }
    }
}

/// Calls whose text is `1 2`, in every kind of place.
const PLACES: [(&str, Language); 14] = [
    ("dc -e '1 2'", Language::Shell),
    ("dc -e \"1 2\"", Language::Shell),
    ("dc -e 1\\ 2", Language::Shell),
    ("dc -e $'1 2'", Language::Shell),
    ("echo 1 2 | dc", Language::Shell),
    ("echo -e '1 2' | dc", Language::Shell),
    ("printf \"1 2\" | dc", Language::Shell),
    ("x=`dc -e \"1 2\"`", Language::Shell),
    ("x=\"`echo \\`dc -e '1 2'\\``\"", Language::Shell),
    ("dc <<END-OF-TEXT\n1 2\nEND-OF-TEXT\n", Language::Shell),
    ("dc <<'END-OF-TEXT'\n1 2\nEND-OF-TEXT\n", Language::Shell),
    ("x='1 2'; dc <<< \"$x\"", Language::Shell),
    ("all:\n\tx=`dc -e \"1 2\"`\n", Language::Make),
    ("X = $(shell dc -e '1 2')\n", Language::Make),
];

/// Text that is written into a call reaches dc as it is, or is refused. And a fix of any script can be read
/// as well as the script could, and leaves nothing for a second fix to do.
pub fn editor(data: &[u8]) {
    let Some((&choice, text)) = data.split_first() else { return };
    match PLACES.get(usize::from(choice) % (PLACES.len() + 2)) {
        Some(&(script, language)) => write_into(script.as_bytes(), language, text),
        None => fix_twice(text, if choice % 2 == 0 { Language::Shell } else { Language::Make }),
    }
}

fn write_into(script: &[u8], language: Language, text: &[u8]) {
    let call = |script: &[u8]| -> Template {
        // Text such as `dc -e` is reported too, as a call that has none.
        let mut calls = read(script, language).into_iter().flat_map(|read| read.calls);
        calls.find(|call| !call.text.is_empty()).expect("a call")
    };
    let insertion = Edit::insertion(1, text);
    let original = call(script);
    // A line of a here-document that is its delimiter ends it, whatever its quoting.
    let Some(edits) =
        original.place(&insertion, 0).filter(|_| !text.windows(4).any(|word| word == b"END-"))
    else {
        return;
    };
    let edited =
        edit::apply(script, edits.iter().map(|(_, edit)| edit)).expect("edits that do not overlap");
    let shown = String::from_utf8_lossy(&edited).into_owned();
    assert_eq!(Some(call(&edited).text), edit::apply(&original.text, [&insertion]), "{shown}");
}

static ROUTE: LazyLock<Route> =
    LazyLock::new(|| Route::including_source(&PROFILES[0], &crate::dialect::Profile::current()));

fn fix_twice(script: &[u8], language: Language) {
    let examiner = Examiner { conditions: BRIEF, ..Examiner::new(&PROFILES[0]) };
    let fixer = Fixer {
        on_file: &|_| {},
        examiner: &examiner,
        goal: Goal::new(&ROUTE, Purpose::Fix),
        remedies: &[],
        allowed: &[],
    };
    for tool in [None, Some(Tool::Bc), Some(Tool::Awk)] {
        let fix = |script: &[u8]| {
            let mut workspace = Workspace::new(&NoFiles);
            let scripts = [(workspace.add(b"script.bash", script.to_vec()), language)];
            let mut fix = match tool {
                Some(tool) => fixer.remove_dc(&scripts, &mut workspace, tool),
                None => fixer.fix(&scripts, &mut workspace),
            };
            assert!(fix.report(true).lines().count() > fix.files.len());
            fix.files.remove(&scripts[0].0)
        };
        let Some(fixed) = fix(script) else { continue };
        let shown = String::from_utf8_lossy(&fixed).into_owned();
        assert!(read(&fixed, language).is_some_and(|read| read.flaw.is_none()), "{shown}");
        assert_eq!(
            fix(&fixed).map(|again| String::from_utf8_lossy(&again).into_owned()),
            None,
            "{shown}"
        );
    }
}
