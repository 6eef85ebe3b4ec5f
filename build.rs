//! Keeps `dc` quick to start: the built-in profiles are parsed here, not on every run, and on
//! Linux it is linked statically unless `DCKIT_DYNAMIC` is set.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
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
    prepare_profiles(&out)?;
    link_dc_statically(&out)
}

fn prepare_profiles(out: &Path) -> Result<(), Box<dyn Error>> {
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

/// Loading shared libraries is over a third of a short run. `crt-static` would avoid it, but a
/// package cannot ask for that; so each library's name is answered first by its static archive.
fn link_dc_statically(out: &Path) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=DCKIT_DYNAMIC");
    let target = env::var("TARGET")?;
    let wanted = target.ends_with("-linux-gnu")
        && target == env::var("HOST")?
        && env::var("PROFILE")? == "release"
        && ["DCKIT_DYNAMIC", "RUSTC_LINKER"].iter().all(|name| env::var_os(name).is_none())
        && env::var("CARGO_ENCODED_RUSTFLAGS")?.is_empty();
    if !wanted {
        return Ok(());
    }
    let parts = [
        "crtbeginT.o",
        "libc.a",
        "libm.a",
        "libgcc.a",
        "libgcc_eh.a",
        "libpthread.a",
        "libdl.a",
        "librt.a",
        "libutil.a",
    ];
    let Some(paths) = parts.into_iter().map(compiler_file).collect::<Option<Vec<_>>>() else {
        return Ok(());
    };
    let archives: String = paths[1..].iter().map(|path| format!(" \"{path}\"")).collect();
    for library in ["c", "m", "gcc_s", "pthread", "dl", "rt", "util"] {
        fs::write(out.join(format!("lib{library}.a")), format!("GROUP({archives} )\n"))?;
    }
    println!("cargo::rustc-link-arg-bin=dc=-L{}", out.display());
    println!("cargo::rustc-link-arg-bin=dc=-static");
    // Relocating the program's own pointers would be another tenth.
    println!("cargo::rustc-link-arg-bin=dc=-no-pie");
    gather_starting_code(out)
}

/// Left scattered through the program, the code of a short run costs twenty page faults more.
fn gather_starting_code(out: &Path) -> Result<(), Box<dyn Error>> {
    const SCRIPT: &str = "src/bin/dc.ld";
    println!("cargo::rerun-if-changed={SCRIPT}");
    fs::copy(SCRIPT, out.join("dc.ld"))?;
    fs::write(out.join("empty.c"), "int main(void) { return 0; }\n")?;
    // Not every linker can add to its own script.
    let trial = Command::new("cc").args(["empty.c", "-T", "dc.ld"]).current_dir(out).output();
    if trial.is_ok_and(|trial| trial.status.success()) {
        println!("cargo::rustc-link-arg-bin=dc=-T{}", out.join("dc.ld").display());
    }
    Ok(())
}

/// Where the C compiler keeps a file, if it has it.
fn compiler_file(name: &str) -> Option<String> {
    let output = Command::new("cc").arg(format!("-print-file-name={name}")).output().ok()?;
    let path = String::from_utf8(output.stdout).ok()?.trim().to_owned();
    Path::new(&path).is_absolute().then_some(path)
}
