//! RELAX NG's compact syntax.
//!
//! `patterns` reads a file's body through an `Input`, which knows the tokens, the declarations at
//! the head of the file, and the annotations.

mod annotations;
mod input;
mod patterns;
mod tokens;

use url::Url;

use self::input::Input;
use self::patterns::Parser;
use super::builder::{Builder, Inherited, Wanted};
use crate::grammar::Pattern;
use recto_tree::Result;

pub fn read(
    builder: &mut Builder,
    text: &str,
    url: &Url,
    inherited: Inherited,
    wanted: Wanted,
) -> Result<Pattern> {
    let tokens = tokens::tokens(text, recto_xml::display_name(url).into())?;
    Parser { input: Input::new(&tokens, inherited)?, builder, url }.body(wanted)
}
