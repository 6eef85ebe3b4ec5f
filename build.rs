//! Keeps `dc` quick to start: the built-in profiles are parsed here, and not on every run.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

// The library's own loader. Much of these modules serves only a running calculator.
#[allow(dead_code)]
#[path = "src/dialect"]
mod dialect {
    mod choices;
    mod command;
    mod limit;
    pub mod load;
    mod message;
    mod rules;
}
#[allow(dead_code, unused_imports)]
#[path = "src/text/mod.rs"]
mod text;

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    println!("cargo::rerun-if-changed=dialects");
    let mut files = Vec::new();
    for entry in fs::read_dir("dialects")? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".toml")) {
            files.push((name.to_owned(), fs::read_to_string(&path)?));
        }
    }
    let shelf: Vec<(&str, &str)> = files.iter().map(|(name, text)| (&**name, &**text)).collect();
    let mut ranked = Vec::new();
    for &file in &shelf {
        let rules = dialect::load::rules(file.0.as_ref(), &shelf, dialect::load::Files::NONE)?;
        ranked.push((rules.about.rank, file, postcard::to_allocvec(&rules)?));
    }
    ranked.sort();
    let texts: Vec<_> = ranked.iter().map(|(_, file, _)| file).collect();
    fs::write(out.join("texts.rs"), format!("&{texts:?}"))?;
    let slices: String = ranked.iter().map(|(.., encoded)| format!("&{encoded:?},")).collect();
    Ok(fs::write(out.join("profiles.rs"), format!("&[{slices}]"))?)
}
