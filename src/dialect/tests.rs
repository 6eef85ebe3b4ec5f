use super::{Profile, built_in_names, load};
use crate::support;

#[test]
fn the_prepared_profiles_are_those_in_the_files() {
    for name in built_in_names() {
        let prepared = Profile::load(name).unwrap().rules;
        let parsed = load::rules(name.as_ref(), super::profile::SHELF, load::Files::NONE).unwrap();
        assert_eq!(format!("{prepared:?}"), format!("{parsed:?}"));
    }
}

#[test]
fn the_engine_names_no_dialect() {
    for folder in ["number", "syntax", "machine"] {
        for entry in ignore::Walk::new(support::repository().join("src").join(folder)) {
            let path = entry.unwrap().into_path();
            if path.is_file() && !path.ends_with("tests.rs") {
                let code = std::fs::read_to_string(&path).unwrap().to_lowercase();
                assert_eq!(
                    built_in_names().find(|name| code.contains(name)),
                    None,
                    "in {}",
                    path.display()
                );
            }
        }
    }
}
