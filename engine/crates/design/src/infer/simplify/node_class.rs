//! Upper bounds on the nodes that a pattern or selection can give, judged by its last step.

use crate::infer::xslt::model::Element;
use crate::infer::xslt::syntax;
use recto_tree::split_qname;

/// A set that holds every node that one branch of a pattern or selection can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeClass<'a> {
    Root,
    /// The elements of this QName.
    Named(&'a str),
    Elements,
    Attributes,
    /// Text, comments and processing instructions.
    Leaves,
    /// All that can be a child.
    Children,
    Anything,
}

impl<'a> NodeClass<'a> {
    pub fn of(branch: &'a str) -> Self {
        let step = syntax::split(branch, '/').pop().unwrap_or("");
        let step = step.split('[').next().unwrap_or("").trim();
        let (axis, test) = step
            .split_once("::")
            .map_or(("child", step), |(axis, test)| (axis.trim(), test.trim()));
        match (axis, test) {
            _ if branch == "/" => Self::Root,
            ("attribute", _) => Self::Attributes,
            _ if test.starts_with('@') => Self::Attributes,
            _ if axis == "namespace" || split_qname(axis).is_none() => Self::Anything,
            ("child", "node()") => Self::Children,
            (_, "text()" | "comment()" | "processing-instruction()") => Self::Leaves,
            (_, "*") => Self::Elements,
            _ if split_qname(test).is_some() => Self::Named(test),
            _ => Self::Anything,
        }
    }

    /// What a template's pattern can match.
    pub fn matched_by(template: &'a Element) -> Vec<Self> {
        template.get("match").map_or_else(Vec::new, Self::of_union)
    }

    /// What an `xsl:apply-templates` can select.
    pub fn selected_by(apply: &'a Element) -> Vec<Self> {
        apply.get("select").map_or_else(|| vec![Self::Children], Self::of_union)
    }

    pub fn may_overlap(self, other: Self) -> bool {
        let local = |name: &'a str| name.rsplit(':').next();
        match (self, other) {
            (Self::Anything, _) | (_, Self::Anything) => true,
            (Self::Named(a), Self::Named(b)) => local(a) == local(b),
            (Self::Children, other) | (other, Self::Children) => {
                !matches!(other, Self::Root | Self::Attributes)
            }
            (Self::Elements, Self::Named(_)) | (Self::Named(_), Self::Elements) => true,
            _ => self == other,
        }
    }

    fn of_union(text: &'a str) -> Vec<Self> {
        syntax::alternatives(text).into_iter().map(Self::of).collect()
    }
}

pub fn may_overlap<'a>(a: &[NodeClass<'a>], b: &[NodeClass<'a>]) -> bool {
    a.iter().any(|x| b.iter().any(|y| x.may_overlap(*y)))
}
