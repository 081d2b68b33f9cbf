//! Interned names and namespace scopes.
//!
//! Both are pointers into tables that live as long as the process, so they copy and compare in
//! one word and can cross threads. The tables grow only with the number of distinct names.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The namespace that the `xml` prefix is always bound to.
pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// A qualified name. `==` compares prefixes too; XML's own equality is that of [`Name::expanded`].
#[derive(Clone, Copy)]
pub struct Name(&'static NameData);

struct NameData {
    expanded: ExpandedName,
    qualified: &'static str,
    prefix: &'static str,
    local: &'static str,
    uri: &'static str,
}

/// A namespace and a local name, as one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExpandedName(u32);

/// The namespace bindings in scope on an element, without the implicit `xml`.
#[derive(Clone, Copy)]
pub struct Scope(&'static ScopeData);

struct ScopeData(&'static [Binding]);

/// A prefix, empty for the default namespace, and its URI.
pub type Binding = (&'static str, &'static str);

static NO_NAME: NameData =
    NameData { expanded: ExpandedName(0), qualified: "", prefix: "", local: "", uri: "" };
static NO_BINDINGS: ScopeData = ScopeData(&[]);

impl Name {
    /// The name of nodes that have none.
    pub const NONE: Self = Self(&NO_NAME);

    /// Interns a name. An empty prefix or URI means none.
    pub fn new(prefix: &str, local: &str, uri: &str) -> Self {
        if local.is_empty() { Self::NONE } else { tables().name(prefix, local, uri) }
    }

    /// A name in no namespace.
    pub fn plain(local: &str) -> Self {
        Self::new("", local, "")
    }

    /// A name such as `xml:id`.
    pub fn xml(local: &str) -> Self {
        Self::new("xml", local, XML_NAMESPACE)
    }

    /// The prefix, or an empty string.
    #[inline]
    pub fn prefix(self) -> &'static str {
        self.0.prefix
    }

    /// The local part.
    #[inline]
    pub fn local(self) -> &'static str {
        self.0.local
    }

    /// The namespace URI, or an empty string.
    #[inline]
    pub fn uri(self) -> &'static str {
        self.0.uri
    }

    /// The name as it is spelled in a file.
    #[inline]
    pub fn qualified(self) -> &'static str {
        self.0.qualified
    }

    /// The namespace and local part, for comparison.
    #[doc(hidden)]
    #[inline]
    pub fn expanded(self) -> ExpandedName {
        self.0.expanded
    }

    /// Whether this is `local` in the namespace `uri`.
    #[inline]
    pub fn is(self, uri: &str, local: &str) -> bool {
        self.local() == local && same(self.uri(), uri)
    }
}

impl ExpandedName {
    /// The name with the prefix that it was first seen with.
    pub fn name(self) -> Name {
        self.0.checked_sub(1).map_or(Name::NONE, |index| tables().spellings[index as usize])
    }

    /// A small number that no other expanded name has.
    #[inline]
    pub fn index(self) -> u32 {
        self.0
    }
}

impl Scope {
    /// No bindings.
    pub const EMPTY: Self = Self(&NO_BINDINGS);

    /// Interns a list of bindings. A later one replaces an earlier one of the same prefix, and an
    /// empty URI unbinds it.
    pub fn new<'a>(bindings: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut list: Vec<(&str, &str)> = Vec::new();
        for (prefix, uri) in bindings {
            match list.iter_mut().find(|binding| binding.0 == prefix) {
                Some(binding) => binding.1 = uri,
                None => list.push((prefix, uri)),
            }
        }
        list.retain(|&(prefix, uri)| prefix != "xml" && !uri.is_empty());
        if list.is_empty() { Self::EMPTY } else { tables().scope(&list) }
    }

    /// The bindings, outermost first.
    #[inline]
    pub fn bindings(self) -> &'static [Binding] {
        self.0.0
    }

    /// The URI that `prefix` is bound to.
    #[inline]
    pub fn uri(self, prefix: &str) -> Option<&'static str> {
        if prefix == "xml" {
            return Some(XML_NAMESPACE);
        }
        self.bindings().iter().find(|binding| same(binding.0, prefix)).map(|binding| binding.1)
    }

    /// This scope with one more binding.
    #[must_use]
    pub fn with(self, prefix: &str, uri: &str) -> Self {
        if self.uri(prefix).unwrap_or("") == uri {
            return self;
        }
        let mut bindings: Vec<(&str, &str)> = self.bindings().to_vec();
        bindings.push((prefix, uri));
        Self::new(bindings)
    }

    /// This scope with the bindings of `inner` laid over it.
    #[must_use]
    #[inline]
    pub fn overlaid(self, inner: Self) -> Self {
        if self == inner || inner == Self::EMPTY {
            return self;
        }
        if self == Self::EMPTY {
            return inner;
        }
        Self::new(self.bindings().iter().chain(inner.bindings()).copied())
    }

    /// Resolves an element's QName: without a prefix it is in the default namespace.
    /// `None` if it is no QName or its prefix is not bound.
    pub fn element_name(self, qualified: &str) -> Option<Name> {
        self.resolve(qualified, self.uri("").unwrap_or(""))
    }

    /// Resolves an attribute's QName, or one in XPath: without a prefix it is in no namespace.
    pub fn attribute_name(self, qualified: &str) -> Option<Name> {
        self.resolve(qualified, "")
    }

    fn resolve(self, qualified: &str, default_uri: &str) -> Option<Name> {
        let (prefix, local) = split_qname(qualified)?;
        let uri = if prefix.is_empty() { default_uri } else { self.uri(prefix)? };
        Some(Name::new(prefix, local, uri))
    }
}

/// The prefix (or an empty string) and local part, if `text` is a QName.
pub fn split_qname(text: &str) -> Option<(&str, &str)> {
    match text.split_once(':') {
        Some((prefix, local)) => (is_ncname(prefix) && is_ncname(local)).then_some((prefix, local)),
        None => is_ncname(text).then_some(("", text)),
    }
}

/// Whether `text` is an XML name without a colon.
pub fn is_ncname(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(is_name_start) && chars.all(is_name_char)
}

/// XML 1.0's `NameStartChar`, less the colon.
#[inline]
pub fn is_name_start(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_')
        || !c.is_ascii()
            && matches!(u32::from(c),
                0xC0..=0xD6 | 0xD8..=0xF6 | 0xF8..=0x2FF | 0x370..=0x37D | 0x37F..=0x1FFF
                | 0x200C..=0x200D | 0x2070..=0x218F | 0x2C00..=0x2FEF | 0x3001..=0xD7FF
                | 0xF900..=0xFDCF | 0xFDF0..=0xFFFD | 0x10000..=0xEFFFF)
}

/// XML 1.0's `NameChar`, less the colon.
#[inline]
pub fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// XML's four whitespace characters.
#[inline]
pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// Whether `text` has nothing but XML whitespace.
#[inline]
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| is_space(char::from(byte)))
}

/// `==`, for strings that are often empty. Those point at no memory, which makes the vector loads of
/// glibc's `memcmp` a hundred cycles slower.
#[inline]
fn same(a: &str, b: &str) -> bool {
    a.len() == b.len() && (a.is_empty() || a == b)
}

#[derive(Default)]
struct Tables {
    strings: FxHashSet<&'static str>,
    /// By a hash of the local name and of the end of the URI.
    by_hash: FxHashMap<u64, Vec<Name>>,
    /// The first spelling of each expanded name, by its index less one.
    spellings: Vec<Name>,
    scopes: FxHashMap<&'static [Binding], Scope>,
}

fn tables() -> MutexGuard<'static, Tables> {
    static TABLES: LazyLock<Mutex<Tables>> = LazyLock::new(Mutex::default);
    TABLES.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Tables {
    fn string(&mut self, text: &str) -> &'static str {
        if let Some(known) = self.strings.get(text) {
            return known;
        }
        let leaked: &'static str = Box::leak(text.into());
        self.strings.insert(leaked);
        leaked
    }

    fn name(&mut self, prefix: &str, local: &str, uri: &str) -> Name {
        let mut expanded = None;
        // Computed namespaces can be many. They differ at their ends, and whole ones are long.
        let hash = FxBuildHasher.hash_one((local, &uri.as_bytes()[uri.len().saturating_sub(16)..]));
        let is_it = |known: &&Name| known.local() == local && same(known.uri(), uri);
        for &known in self.by_hash.get(&hash).into_iter().flatten().filter(is_it) {
            if same(known.prefix(), prefix) {
                return known;
            }
            expanded = Some(known.expanded());
        }
        let is_new = expanded.is_none();
        let expanded = expanded.unwrap_or(ExpandedName(self.spellings.len() as u32 + 1));
        let prefix = self.string(prefix);
        let local = self.string(local);
        let uri = self.string(uri);
        let qualified =
            if prefix.is_empty() { local } else { self.string(&format!("{prefix}:{local}")) };
        let name = Name(Box::leak(Box::new(NameData { expanded, qualified, prefix, local, uri })));
        self.by_hash.entry(hash).or_default().push(name);
        self.spellings.extend(is_new.then_some(name));
        name
    }

    fn scope(&mut self, bindings: &[(&str, &str)]) -> Scope {
        let list: Vec<Binding> =
            bindings.iter().map(|(prefix, uri)| (self.string(prefix), self.string(uri))).collect();
        if let Some(&known) = self.scopes.get(list.as_slice()) {
            return known;
        }
        let list: &'static [Binding] = list.leak();
        let scope = Scope(Box::leak(Box::new(ScopeData(list))));
        self.scopes.insert(list, scope);
        scope
    }
}

macro_rules! compare_by_address {
    ($($interned:ty),*) => {$(
        impl PartialEq for $interned {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                std::ptr::eq(self.0, other.0)
            }
        }

        impl Eq for $interned {}

        impl Hash for $interned {
            #[inline]
            fn hash<H: Hasher>(&self, state: &mut H) {
                std::ptr::hash(self.0, state);
            }
        }
    )*};
}
compare_by_address!(Name, Scope);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.qualified())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bindings().fmt(f)
    }
}
