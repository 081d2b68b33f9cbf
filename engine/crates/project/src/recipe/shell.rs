//! Cuts a line of the shell into commands and their words.

use super::make::UNKNOWN;

/// One simple command, without its redirections.
#[derive(Default)]
pub struct Command {
    pub words: Vec<String>,
    /// Whether it reads what the command before it writes.
    pub is_piped: bool,
}

/// The commands of a line, or `None` if a quote is never closed.
pub fn commands(line: &str) -> Option<Vec<Command>> {
    let mut commands = Vec::new();
    let mut command = Command::default();
    let mut rest = line.trim_start();
    while let Some(first) = rest.chars().next().filter(|&first| first != '#') {
        if matches!(first, ';' | '&' | '|' | '(' | ')') {
            let is_piped = first == '|' && !rest.starts_with("||");
            commands
                .push(std::mem::replace(&mut command, Command { is_piped, ..Command::default() }));
            rest = if is_piped { &rest[1..] } else { rest.trim_start_matches(first) };
        } else if rest.trim_start_matches(['1', '2']).starts_with(['<', '>']) {
            rest = rest.trim_start_matches(['1', '2']).trim_start_matches(['<', '>', '&', ' ']);
            word(&mut rest)?;
        } else {
            command.words.push(word(&mut rest)?);
        }
        rest = rest.trim_start();
    }
    commands.push(command);
    Some(commands)
}

/// Takes the word that `rest` starts with, and gives it without its quotes.
fn word(rest: &mut &str) -> Option<String> {
    let mut word = String::new();
    let mut quote = None;
    loop {
        let mut chars = rest.chars();
        match (chars.next(), quote) {
            (None, _) => return quote.is_none().then_some(word),
            (Some(c), None) if c.is_whitespace() || ";&|()<>".contains(c) => return Some(word),
            // The name of a variable may be a call, with spaces and quotes of its own.
            (Some(c), _) if c == UNKNOWN[0] => {
                word.push(c);
                word.extend(chars.by_ref().take_while(|&c| c != UNKNOWN[1]));
                word.push(UNKNOWN[1]);
            }
            (Some(c @ ('"' | '\'')), None) => quote = Some(c),
            (Some(c), Some(open)) if c == open => quote = None,
            (Some('\\'), None) => word.extend(chars.next()),
            (Some('\\'), Some('"')) if chars.as_str().starts_with(['"', '\\', '$', '`']) => {
                word.extend(chars.next());
            }
            (Some(c), _) => word.push(c),
        }
        *rest = chars.as_str();
    }
}
