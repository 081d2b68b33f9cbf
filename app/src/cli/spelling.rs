//! Respells a command line that was written for `xsltproc`.

use std::ffi::OsString;
use std::path::Path;

use clap::{Args, Command};

use super::transform;

/// The process's arguments as `clap` wants them. Under the name `xsltproc` they are those of
/// `recto transform`, whose long options may have one dash.
pub fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let program = arguments.first().and_then(|path| Path::new(path).file_stem());
    if program.is_some_and(|name| name.eq_ignore_ascii_case("xsltproc")) {
        arguments.splice(..1, ["recto".into(), "transform".into()]);
    }
    if arguments.get(1).is_some_and(|command| command == "transform" || command == "live") {
        double_the_dashes(&mut arguments[2..]);
    }
    arguments
}

fn double_the_dashes(arguments: &mut [OsString]) {
    let command = transform::Arguments::augment_args(Command::new("transform"));
    let mut words = arguments.iter_mut().take_while(|word| **word != "--");
    while let Some(word) = words.next() {
        let Some(name) = word.to_str().and_then(|word| word.strip_prefix('-')) else { continue };
        let name = name.strip_prefix('-').unwrap_or(name);
        let is_meant = |option: &&clap::Arg| {
            option.get_long() == Some(name)
                || option.get_all_aliases().is_some_and(|aliases| aliases.contains(&name))
                || option.get_short().is_some_and(|short| name.chars().eq([short]))
        };
        let Some(option) = command.get_arguments().find(is_meant) else { continue };
        if name.len() > 1 {
            *word = format!("--{name}").into();
        }
        // A value is left as it is, even if it looks like an option.
        if option.get_action().takes_values() {
            let values = option.get_num_args().map_or(1, |range| range.min_values());
            words.by_ref().take(values).for_each(drop);
        }
    }
}
