//! Joins pieces back into text.
//!
//! Pieces that are still in the file that they were read from come out exactly as they went in.
//! Whatever depends on a piece's new surroundings is settled here, so that edits need not care:
//! line ends, characters that the encoding lacks, and neighbours that would read as something else.

use std::borrow::Cow;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::encoder::Encoder;
use crate::read::lexical::{escape_text, unify_line_ends, usual_line_end};
use crate::read::store::{Form, SourceId, Store};
use crate::read::syntax::{Kind, PieceId, Span, Syntax};

pub(crate) struct Writer<'a> {
    syntax: &'a Syntax,
    /// The file that is being written, or `None` for XML to be shown or copied.
    file: Option<File<'a>>,
    in_cdata: bool,
    /// Where in the buffer the last piece that came from the file itself ended.
    reached: u32,
    text: String,
    /// Where each piece starts in the text, if the caller sets this to `Some`. The pieces inside an
    /// element that is copied whole are left out.
    pub starts: Option<FxHashMap<PieceId, u32>>,
}

#[derive(Clone, Copy)]
struct File<'a> {
    original: Span,
    line_end: &'static str,
    encoder: &'a Encoder,
    is_plain: bool,
}

impl Store {
    /// The text that saving a file would write.
    pub fn file_text(&self, source: SourceId) -> String {
        let mut writer = Writer::for_file(self, source);
        writer.piece(self[source].body.top);
        writer.finish()
    }

    pub fn line_end(&self, source: SourceId) -> &'static str {
        let usual = |source: SourceId| usual_line_end(self.syntax.text(self[source].body.span));
        usual(source).or_else(|| usual(SourceId::MAIN)).unwrap_or("\n")
    }
}

impl<'a> Writer<'a> {
    pub fn new(syntax: &'a Syntax) -> Self {
        Self { syntax, file: None, in_cdata: false, reached: 0, text: String::new(), starts: None }
    }

    pub fn for_file(store: &'a Store, source: SourceId) -> Self {
        let body = &store[source].body;
        let line_end = store.line_end(source);
        let is_plain = store[source].form == Form::Text;
        let file = Some(File { original: body.span, line_end, encoder: &body.encoder, is_plain });
        let reached = body.span.start;
        let text = String::with_capacity(body.span.len());
        Self { file, reached, text, ..Self::new(&store.syntax) }
    }

    /// Writes a piece with everything in it.
    pub fn piece(&mut self, top: PieceId) {
        let syntax = self.syntax;
        let mut piece = top;
        loop {
            if let Some(whole) = self.as_read(piece) {
                self.part(Kind::Hidden, whole, Some(piece));
            } else {
                self.part(syntax[piece].kind, syntax[piece].span, Some(piece));
                if let Some(first) = syntax[piece].first {
                    piece = first;
                    continue;
                }
                self.end_tag(piece);
            }
            while piece != top
                && let (None, Some(parent)) = (syntax[piece].next, syntax[piece].parent)
            {
                piece = parent;
                self.end_tag(piece);
            }
            match syntax[piece].next {
                Some(next) if piece != top => piece = next,
                _ => return,
            }
        }
    }

    /// Writes a tag, or all or part of a piece that has no children.
    pub fn part(&mut self, kind: Kind, span: Span, piece: Option<PieceId>) {
        let follows_section = self.syntax.buffer[..span.start as usize].ends_with("]]><![CDATA[");
        if self.in_cdata && (kind != Kind::Cdata || follows_section) {
            self.text.push_str("]]>");
            self.in_cdata = false;
        }
        if kind == Kind::Cdata && !self.in_cdata {
            self.text.push_str("<![CDATA[");
            self.in_cdata = true;
        }
        if let (Some(starts), Some(piece)) = (&mut self.starts, piece) {
            starts.insert(piece, self.text.len() as u32);
        }
        if !span.is_empty() && self.file.is_some_and(|file| file.original.holds(span)) {
            self.reached = span.end;
        }
        let spelling = self.spelling(kind, span);
        let rest = self.join(kind, &spelling);
        match self
            .file
            .map(|file| file.encoder)
            .filter(|encoder| !encoder.is_unicode() && !rest.is_ascii())
        {
            Some(encoder) if matches!(kind, Kind::Chars | Kind::Cdata) => {
                self.push_encodable(rest, encoder)
            }
            Some(encoder) if kind == Kind::Element => self.push_tag(rest, encoder),
            _ => self.text.push_str(rest),
        }
    }

    pub fn finish(mut self) -> String {
        if self.in_cdata {
            self.text.push_str("]]>");
        }
        self.text
    }

    /// The text of an element that can be copied from the file as it was read. So the pieces that
    /// are visited are those around the edits, however long the file is.
    fn as_read(&self, piece: PieceId) -> Option<Span> {
        let file = self.file?;
        let whole = self.syntax.unedited_span(piece)?;
        let is_own = self.syntax[piece].kind == Kind::Element && file.original.holds(whole);
        // A text that was typed whole may have characters that need references.
        (is_own && (file.encoder.is_unicode() || self.syntax.text(whole).is_ascii()))
            .then_some(whole)
    }

    fn end_tag(&mut self, piece: PieceId) {
        if !self.syntax[piece].end_tag.is_empty() {
            self.part(Kind::Element, self.syntax[piece].end_tag, None);
        }
    }

    fn spelling(&self, kind: Kind, span: Span) -> Cow<'a, str> {
        let written = self.syntax.text(span);
        if self.file.is_some_and(|file| kind == Kind::Hidden || file.original.holds(span)) {
            return written.into();
        }
        let mut text = unify_line_ends(written);
        if kind == Kind::Plain && !self.file.is_some_and(|file| file.is_plain) {
            text = escape_text(&text).into();
        }
        match self.file.filter(|_| text.contains('\n')) {
            Some(file) => text.replace('\n', self.line_end_here(file)).into(),
            None => text,
        }
    }

    /// A new line ends as the line that it is put into does, which matters where a file mixes them.
    fn line_end_here(&self, file: File) -> &'static str {
        const LONG_LINE: usize = 4096;
        let rest = self.syntax.text(Span { start: self.reached, ..file.original }).as_bytes();
        match memchr::memchr2(b'\n', b'\r', &rest[..rest.len().min(LONG_LINE)]) {
            Some(at) if rest[at..].starts_with(b"\r\n") => "\r\n",
            Some(at) if rest[at] == b'\r' => "\r",
            Some(_) => "\n",
            None => file.line_end,
        }
    }

    /// Keeps `next` from forming CRLF or `]]>` with what precedes it, and returns what is left.
    fn join<'t>(&mut self, kind: Kind, next: &'t str) -> &'t str {
        if self.text.ends_with('\r') && next.starts_with('\n') {
            self.text.push('\n');
        }
        let mut splits = [("]]", ">"), ("]", "]>")]
            .into_iter()
            .filter(|_| matches!(kind, Kind::Chars | Kind::Cdata));
        let Some((_, end)) =
            splits.find(|(start, end)| self.text.ends_with(start) && next.starts_with(end))
        else {
            return next;
        };
        self.text.push_str(&end[..end.len() - 1]);
        self.text.push_str(if self.in_cdata { "]]><![CDATA[>" } else { "&gt;" });
        &next[end.len()..]
    }

    /// Only the values of a tag can hold references. Saving refuses a name that cannot be written.
    fn push_tag(&mut self, mut tag: &str, encoder: &Encoder) {
        while let Some(at) = tag.find(['"', '\''])
            && let Some((value, after)) = crate::read::lexical::quoted(&tag[at..])
        {
            self.text.push_str(&tag[..=at]);
            self.push_encodable(value, encoder);
            self.text.push_str(&tag[at..=at]);
            tag = after;
        }
        self.text.push_str(tag);
    }

    fn push_encodable(&mut self, text: &str, encoder: &Encoder) {
        let (close, open) = if self.in_cdata { ("]]>", "<![CDATA[") } else { ("", "") };
        for c in text.chars() {
            if encoder.can_encode(c) {
                self.text.push(c);
            } else {
                let _ = write!(self.text, "{close}&#x{:X};{open}", u32::from(c));
            }
        }
    }
}
