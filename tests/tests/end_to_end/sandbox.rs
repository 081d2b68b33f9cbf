//! A temporary folder to run commands in.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use tempfile::TempDir;

pub const RECTO: &str = env!("CARGO_BIN_EXE_recto-under-test");

pub struct Sandbox(TempDir);

/// A command that has ended.
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A command that is killed when this is dropped.
pub struct Running(pub Child);

impl Sandbox {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Replaces the file in one step, so that a watcher never sees half of it.
    pub fn write(&self, name: &str, text: &str) {
        let draft = self.path("draft");
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&draft, text).and_then(|()| fs::rename(draft, path)).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The files at any depth in a folder, sorted.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let top = self.path(folder);
        let mut names = Vec::new();
        let mut pending = vec![top.clone()];
        while let Some(path) = pending.pop() {
            match fs::read_dir(&path) {
                Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
                Err(_) => names.push(slashed(path.strip_prefix(&top).unwrap())),
            }
        }
        names.sort();
        names
    }

    /// Starts `recto` with no XML catalog. The arguments are separated by spaces.
    pub fn start(&self, arguments: &str, stderr: Stdio) -> Child {
        self.command(RECTO, arguments).stderr(stderr).spawn().unwrap()
    }

    /// `program`, ready to run in this folder as [`Sandbox::start`] would run it.
    pub fn command(&self, program: impl AsRef<OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command.env("XML_CATALOG_FILES", "").env("SOURCE_DATE_EPOCH", "86400");
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.run_with_input(arguments, "")
    }

    pub fn run_with_input(&self, arguments: &str, input: &str) -> Ran {
        let mut child = self.start(arguments, Stdio::piped());
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_end().to_owned();
        let status = output.status.code().unwrap();
        Self { status, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn assert_failed(&self, status: i32, message: &str) {
        assert_eq!(self.status, status, "{}", self.stderr);
        assert!(self.stderr.contains(message), "no {message:?} in {:?}", self.stderr);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A stylesheet that writes no XML declaration. Its declarations start on line 2.
pub fn sheet(declarations: &str) -> String {
    format!(
        "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' \
         xmlns:exsl='http://exslt.org/common' xmlns:date='http://exslt.org/dates-and-times' \
         extension-element-prefixes='exsl date'>\n{declarations}\
         <xsl:output omit-xml-declaration='yes'/></xsl:stylesheet>"
    )
}

/// A stylesheet with one rule, for the root.
pub fn root_sheet(body: &str) -> String {
    sheet(&format!("<xsl:template match='/'>{body}</xsl:template>"))
}

fn slashed(path: &Path) -> String {
    path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}
