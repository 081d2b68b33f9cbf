//! The languages that get colours, and what each looks like.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use Quote::{Block, Character, Line, Raw};

pub type Keywords = FxHashSet<&'static str>;

pub enum Language {
    Code(&'static Syntax, &'static Keywords),
    Markup,
    Diff,
    /// Commands after prompts, with their output.
    Session,
}

pub struct Syntax {
    /// What a `language` attribute may call it, in lower case and with spaces between.
    names: &'static str,
    keywords: &'static str,
    /// The keywords are in lower case, and count in any.
    pub ignores_case: bool,
    /// A hyphen is a part of a word.
    pub has_hyphens: bool,
    pub line_comments: &'static [&'static str],
    pub block_comments: &'static [(&'static str, &'static str)],
    /// Longer marks come first.
    pub quotes: &'static [Quote],
    pub variable_sigils: &'static str,
    pub directive_sigils: &'static str,
    /// The characters that make a directive of the line that they start.
    pub directive_lines: &'static str,
    /// The characters that end the key of a setting.
    pub key_ends: &'static str,
}

/// A kind of string, with the mark at both its ends.
pub enum Quote {
    /// It ends on its line. If it does not, it is no string, so a stray quote colours nothing.
    Line(&'static str),
    /// The same, and a backslash escapes nothing.
    Raw(&'static str),
    /// It may have many lines.
    Block(&'static str),
    /// One character between apostrophes.
    Character,
}

impl Quote {
    pub fn mark(&self) -> &'static str {
        match self {
            Line(mark) | Raw(mark) | Block(mark) => mark,
            Character => "'",
        }
    }
}

pub fn named(name: &str) -> Option<Language> {
    static KEYWORDS: [OnceLock<Keywords>; CODE.len()] = [const { OnceLock::new() }; CODE.len()];
    let name = name.trim().to_ascii_lowercase();
    let is_among = |names: &str| names.split(' ').any(|known| known == name);
    if is_among("xml html xhtml xsl xslt svg docbook sgml xsd rng dtd markup") {
        return Some(Language::Markup);
    }
    if is_among("diff patch") {
        return Some(Language::Diff);
    }
    if is_among("console shell-session terminal pycon") {
        return Some(Language::Session);
    }
    let (syntax, keywords) = CODE.iter().zip(&KEYWORDS).find(|it| is_among(it.0.names))?;
    let keywords = keywords.get_or_init(|| syntax.keywords.split_whitespace().collect());
    Some(Language::Code(syntax, keywords))
}

const PLAIN: Syntax = Syntax {
    names: "",
    keywords: "",
    ignores_case: false,
    has_hyphens: false,
    line_comments: &[],
    block_comments: &[],
    quotes: &[Line("\""), Line("'")],
    variable_sigils: "",
    directive_sigils: "",
    directive_lines: "",
    key_ends: "",
};

const LIKE_C: Syntax = Syntax { line_comments: &["//"], block_comments: &[("/*", "*/")], ..PLAIN };

const LIKE_JAVA: Syntax =
    Syntax { quotes: &[Block("\"\"\""), Line("\""), Line("'")], directive_sigils: "@", ..LIKE_C };

const SCRIPT: Syntax = Syntax { line_comments: &["#"], ..PLAIN };

const SHELL: Syntax =
    Syntax { has_hyphens: true, quotes: &[Line("\""), Raw("'")], variable_sigils: "$", ..SCRIPT };

const CODE: &[Syntax] = &[
    Syntax {
        names: "c h",
        keywords: "NULL auto bool break case char const continue default do double else enum extern
            false float for goto if inline int long register restrict return short signed sizeof
            static struct switch true typedef union unsigned void volatile while",
        directive_lines: "#",
        ..LIKE_C
    },
    Syntax {
        names: "c++ cpp cxx cc hpp",
        keywords: "auto bool break case catch char class concept const constexpr continue decltype
            default delete do double else enum explicit extern false final float for friend goto if
            inline int long mutable namespace new noexcept nullptr operator override private
            protected public requires return short signed sizeof static struct switch template this
            throw true try typedef typename union unsigned using virtual void volatile while",
        quotes: &[Line("\""), Character],
        directive_lines: "#",
        ..LIKE_C
    },
    Syntax {
        names: "c# cs csharp",
        keywords:
            "abstract as async await base bool break byte case catch char class const continue
            decimal default delegate do double else enum event false finally float for foreach get
            if in int interface internal is lock long namespace new null object out override params
            private protected public readonly record ref return sealed set static string struct
            switch this throw true try typeof using var virtual void while yield",
        directive_lines: "#",
        ..LIKE_C
    },
    Syntax {
        names: "java groovy",
        keywords: "abstract assert boolean break byte case catch char class continue default do
            double else enum extends false final finally float for if implements import instanceof
            int interface long native new null package private protected public record return short
            static super switch synchronized this throw throws transient true try var void volatile
            while",
        ..LIKE_JAVA
    },
    Syntax {
        names: "kotlin kt",
        keywords:
            "abstract as break by catch class companion const continue data do else enum false
            finally for fun if import in init interface internal is null object open override
            package private protected public return sealed super suspend this throw true try val
            var when while",
        ..LIKE_JAVA
    },
    Syntax {
        names: "javascript js jsx ecmascript typescript ts tsx",
        keywords: "as async await break case catch class const continue default delete do else enum
            export extends false finally for from function if implements import in instanceof
            interface let new null of private public readonly return static super switch this throw
            true try typeof undefined var void while yield",
        quotes: &[Line("\""), Line("'"), Block("`")],
        ..LIKE_JAVA
    },
    Syntax {
        names: "go golang",
        keywords: "break case chan const continue default defer else fallthrough false for func go
            goto if import interface map nil package range return select struct switch true type
            var",
        quotes: &[Line("\""), Character, Block("`")],
        ..LIKE_C
    },
    Syntax {
        names: "rust rs",
        keywords: "Self as async await break const continue crate dyn else enum extern false fn for
            if impl in let loop match mod move mut pub ref return self static struct super trait
            true type unsafe use where while",
        quotes: &[Block("\""), Character],
        directive_lines: "#",
        ..LIKE_C
    },
    Syntax {
        names: "php",
        keywords: "abstract array as break case catch class clone const continue declare default do
            echo else elseif enum extends false final finally fn for foreach function global if
            implements include instanceof interface match namespace new null print private
            protected public readonly require require_once return static switch throw trait true
            try use while yield",
        ignores_case: true,
        line_comments: &["//", "#"],
        variable_sigils: "$",
        ..LIKE_C
    },
    Syntax {
        names: "python py python3",
        keywords: "False None True and as assert async await break class continue def del elif else
            except finally for from global if import in is lambda nonlocal not or pass raise return
            try while with yield",
        quotes: &[Block("\"\"\""), Block("'''"), Line("\""), Line("'")],
        directive_sigils: "@",
        ..SCRIPT
    },
    Syntax {
        names: "ruby rb",
        keywords: "alias and begin break case class def do else elsif end ensure false for if in
            module next nil not or raise require rescue return self super then true unless until
            when while yield",
        variable_sigils: "$@",
        ..SCRIPT
    },
    Syntax {
        names: "perl pl",
        keywords: "and cmp die do else elsif eq for foreach if last local my ne next not or our
            package print require return sub undef unless until use while",
        variable_sigils: "$@%",
        ..SCRIPT
    },
    Syntax {
        names: "lua",
        keywords: "and break do else elseif end false for function goto if in local nil not or
            repeat return then true until while",
        line_comments: &["--"],
        block_comments: &[("--[[", "]]")],
        ..PLAIN
    },
    Syntax {
        names: "sh bash shell zsh ksh bourne",
        keywords: "case do done elif else esac exit export fi for function if in local readonly
            return then until while",
        ..SHELL
    },
    Syntax {
        names: "make makefile",
        keywords: "define else endef endif export ifdef ifeq ifndef ifneq include",
        key_ends: ":=",
        ..SHELL
    },
    Syntax {
        names: "dockerfile docker containerfile",
        keywords: "ADD ARG AS CMD COPY ENTRYPOINT ENV EXPOSE FROM HEALTHCHECK LABEL RUN SHELL USER
            VOLUME WORKDIR",
        ..SHELL
    },
    Syntax {
        names: "sql postgresql pgsql plpgsql mysql sqlite",
        keywords: "add all alter and as asc begin between by case check column commit constraint
            create cross database declare default delete desc distinct drop else end exists false
            foreign from full function grant group having if in index inner insert into is join key
            left like limit not null offset on or order outer primary references returning returns
            revoke right rollback select set table then to trigger true union unique update using
            values view when where with",
        ignores_case: true,
        line_comments: &["--"],
        quotes: &[Raw("'")],
        ..LIKE_C
    },
    Syntax {
        names: "css scss less",
        keywords: "important",
        has_hyphens: true,
        line_comments: &[],
        directive_sigils: "@",
        key_ends: ":",
        ..LIKE_C
    },
    Syntax { names: "json jsonc json5", keywords: "false null true", key_ends: ":", ..LIKE_C },
    Syntax {
        names: "yaml yml",
        keywords: "false null true",
        has_hyphens: true,
        key_ends: ":",
        ..SCRIPT
    },
    Syntax {
        names: "ini toml conf cfg properties systemd",
        keywords: "false true",
        has_hyphens: true,
        line_comments: &["#", ";"],
        quotes: &[Block("\"\"\""), Line("\""), Raw("'")],
        directive_lines: "[",
        key_ends: "=",
        ..PLAIN
    },
];
