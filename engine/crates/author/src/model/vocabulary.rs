//! What DocBook's elements are for, as sets of names.

/// A set of element names, separated by spaces.
#[derive(Clone, Copy)]
pub struct NameSet(pub &'static str);

pub const PARAGRAPH: NameSet = NameSet("para simpara");
pub const TITLE: NameSet = NameSet("title subtitle titleabbrev");
pub const VERBATIM: NameSet = NameSet(
    "programlisting screen literallayout synopsis address funcsynopsisinfo classsynopsisinfo \
     synopsisinfo",
);
/// The blocks whose lines can be broken. Titles and terms are not, so that a search finds them whole.
pub const PROSE: NameSet =
    NameSet("para simpara entry td th refpurpose member seg remark caption attribution phrase");
/// Inlines whose text is meant character by character.
pub const LITERAL: NameSet = NameSet(
    "literal code command computeroutput userinput filename option envar varname function \
     parameter constant type uri email markup tag sgmltag systemitem prompt mathphrase",
);
/// The lists whose items hold blocks directly.
pub const LIST: NameSet = NameSet("itemizedlist orderedlist procedure substeps");
pub const ITEM: NameSet = NameSet("listitem step");
pub const CELL: NameSet = NameSet("entry entrytbl td th");
pub const TABLE: NameSet = NameSet("table informaltable");
pub const TABLE_PART: NameSet = NameSet("tgroup thead tbody tfoot row tr entry entrytbl td th");
pub const FOOTNOTE: NameSet = NameSet("footnote");
pub const ADMONITION: NameSet = NameSet("note tip warning caution important danger");
/// The containers that a paragraph can be taken out of.
pub const BLOCK_CONTAINER: NameSet =
    NameSet("note tip warning caution important danger blockquote sidebar");
pub const SECTION: NameSet = NameSet(
    "section sect1 sect2 sect3 sect4 sect5 simplesect refsection refsect1 refsect2 refsect3",
);
/// What is above sections in an outline.
pub const COMPONENT: NameSet = NameSet(
    "set book part reference chapter appendix preface article refentry refsynopsisdiv glossary \
     glossdiv bibliography bibliodiv index colophon dedication acknowledgements partintro topic",
);
/// What leaves no trace where it stands in the text.
pub const INVISIBLE: NameSet =
    NameSet("indexterm anchor remark beginpage colspec spanspec col colgroup");
/// Blocks that DocBook also allows among text.
const BLOCK: NameSet = NameSet(
    "formalpara variablelist simplelist segmentedlist glosslist calloutlist bibliolist figure \
     informalfigure example informalexample equation informalequation mediaobject graphic \
     screenshot programlistingco screenco mediaobjectco graphicco cmdsynopsis funcsynopsis \
     classsynopsis methodsynopsis constructorsynopsis destructorsynopsis fieldsynopsis epigraph \
     bridgehead qandaset msgset task revhistory highlights abstract authorblurb formalgroup enumsynopsis \
     macrosynopsis packagesynopsis typedefsynopsis unionsynopsis",
);

impl NameSet {
    pub fn has(self, name: &str) -> bool {
        // A bulk edit asks this many times for each node, and most names are in no set.
        !name.is_empty()
            && self.0.contains(name)
            && self.0.as_bytes().split(|&byte| byte == b' ').any(|member| member == name.as_bytes())
    }
}

pub fn is_block_name(name: &str) -> bool {
    [PARAGRAPH, VERBATIM, LIST, TABLE, BLOCK_CONTAINER, BLOCK].iter().any(|kind| kind.has(name))
}

pub fn is_info_name(name: &str) -> bool {
    name.ends_with("info")
        && !VERBATIM.has(name)
        && !NameSet("releaseinfo refmiscinfo msginfo").has(name)
}
