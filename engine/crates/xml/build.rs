//! Lists the files of `stylesheets/`, so that all of them are embedded in the crate.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = variable("CARGO_MANIFEST_DIR").join("../../../stylesheets");
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut entries = Vec::new();
    list(&folder, "", &mut entries)?;
    entries.sort();
    fs::write(variable("OUT_DIR").join("bundled.rs"), format!("&[{}]", entries.join(",\n")))
}

fn variable(name: &str) -> PathBuf {
    env::var_os(name).expect("Cargo sets this variable").into()
}

fn list(folder: &Path, prefix: &str, entries: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}/{}", entry.file_name().display());
        let path = entry.path();
        if path.is_dir() {
            list(&path, &name, entries)?;
        } else {
            entries.push(format!("({name:?}, include_bytes!({path:?}))"));
        }
    }
    Ok(())
}
