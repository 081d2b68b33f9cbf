//! Random documents and stylesheets over a vocabulary small enough that they keep meeting.

use fastrand::Rng;

use super::ID_NAMESPACE;

pub const NAMES: [&str; 3] = ["a", "b", "c"];
pub const WORDS: [&str; 6] = ["x", "y", "1", "2 x", " ", "é z"];
pub const ATTRIBUTES: [&str; 3] = ["k", "n", "xml:id"];

/// Templates call only later modes and names, or go down the tree, so every run ends.
const LEVELS: usize = 3;

pub fn pick<T: Copy>(rng: &mut Rng, list: &[T]) -> T {
    list[rng.usize(..list.len())]
}

pub fn element(rng: &mut Rng, depth: usize) -> String {
    let name = pick(rng, &NAMES);
    let mut attributes = String::new();
    for attribute in ATTRIBUTES {
        if rng.u8(..3) == 0 {
            attributes += &format!(" {attribute}='{}'", pick(rng, &WORDS[..3]));
        }
    }
    let content: String = (0..rng.usize(..=depth + 1)).map(|_| node(rng, depth)).collect();
    format!("<{name}{attributes}>{content}</{name}>")
}

/// A document. Half of them have a list that is long at a low granularity.
pub fn document(rng: &mut Rng) -> String {
    let content: String = match rng.bool() {
        true => (0..2).map(|_| element(rng, 2)).collect(),
        false => (0..rng.usize(5..14)).map(|_| node(rng, 1)).collect(),
    };
    format!("<a>{content}</a>")
}

pub fn node(rng: &mut Rng, depth: usize) -> String {
    match rng.u8(..10) {
        0 => pick(rng, &["<!--x-->", "<?p y?>"]).into(),
        1..7 if depth > 0 => element(rng, depth - 1),
        _ => pick(rng, &WORDS).into(),
    }
}

/// A stylesheet with one declaration in each place, so that any of them can be drawn again.
pub struct Sheet(Vec<String>);

impl Sheet {
    const PLACES: usize = 26;

    pub fn new(rng: &mut Rng) -> Self {
        Self((0..Self::PLACES).map(|place| declaration(rng, place)).collect())
    }

    /// Template rules only, to be imported.
    pub fn rules(rng: &mut Rng) -> String {
        (0..4).map(|_| Writer::new(rng).rule()).collect()
    }

    pub fn change(&mut self, rng: &mut Rng) {
        let place = rng.usize(..Self::PLACES);
        self.0[place] = declaration(rng, place);
    }

    pub fn text(&self) -> String {
        self.0.join("\n")
    }
}

fn declaration(rng: &mut Rng, place: usize) -> String {
    let is_absent = rng.bool();
    let mut w = Writer::new(rng);
    w.level = LEVELS;
    match place {
        0 | 1 if is_absent => String::new(),
        0 | 1 => format!("<xsl:import href='imported{place}.xsl'/>"),
        2 if is_absent => String::new(),
        2 => format!("<xsl:strip-space elements='{}'/>", w.pick(&["*", "a", "b c"])),
        3 => {
            let value = w.pick(&["@k", ".", "../@k", "b/@n", "count(*)", "name()", "@*"]);
            format!("<xsl:key name='k' match='{}' use='{value}'/>", w.pattern(false))
        }
        4 => format!("<xsl:param name='p' select='{}'/>", w.pick(&["1", "//@k", "count(//b)"])),
        5 => {
            let select = w.pick(&["//a", "/*/*[1]", "//*[@k = $p]", "key(\"k\", \"x\")", "/.."]);
            format!("<xsl:variable name='g' select='{select}'/>")
        }
        6 => {
            let content = w.pick(&[
                "<xsl:copy-of select='/*'/>",
                "<a k='{$p}'>x</a>",
                "<xsl:for-each select='//b'><xsl:copy><xsl:value-of select='@k'/></xsl:copy></xsl:for-each>",
                "<xsl:apply-templates select='/*' mode='copy'/>",
            ]);
            format!("<xsl:variable name='tree'>{content}</xsl:variable>")
        }
        7 => {
            let result = w.pick(&["count($n/*)", "string($n/@k)", "position()", "$n = $p"]);
            format!(
                "<func:function name='f:f'><xsl:param name='n'/><func:result select='{result}'/></func:function>"
            )
        }
        8 => format!(
            "<xsl:attribute-set name='s'><xsl:attribute name='s'><xsl:value-of select='{}'/></xsl:attribute></xsl:attribute-set>",
            w.scalar()
        ),
        9 => format!(
            "<xsl:template match='@*|node()' mode='copy'><xsl:if test='{}'><xsl:copy><xsl:apply-templates select='@*|node()' mode='copy'/></xsl:copy></xsl:if></xsl:template>",
            w.pick(&["true()", "not(@k = $p)", "not(self::c)"])
        ),
        10 => {
            w.level = 0;
            let content = w.content(2);
            format!("<xsl:template match='/'><r>{content}<xsl:apply-templates/></r></xsl:template>")
        }
        11..14 => {
            w.level = place - 10;
            format!("<xsl:template name='t{}'>{}</xsl:template>", place - 10, w.body())
        }
        24 => {
            let content = w.pass("$n");
            let result = w.pick(&[
                "<func:result select='exsl:node-set($v)'/>",
                "<func:result select='$v'/>",
                "<func:result select='exsl:node-set($v)//*[@k]'/>",
                "<func:result select='$n/*[exsl:node-set($v)//b]'/>",
                "<func:result><b><xsl:copy-of select='$v'/></b></func:result>",
                "<xsl:for-each select='/'><func:result select='exsl:node-set($v)/*'/></xsl:for-each>",
            ]);
            format!(
                "<func:function name='f:pass'><xsl:param name='n'/><xsl:variable name='v'>{content}</xsl:variable>{result}</func:function>"
            )
        }
        25 => format!(
            "<xsl:template name='passes'><xsl:param name='s'/><xsl:param name='left' select='2'/><xsl:choose>\
             <xsl:when test='$left'><xsl:call-template name='passes'><xsl:with-param name='left' select='$left - 1'/>\
             <xsl:with-param name='s'>{}</xsl:with-param></xsl:call-template></xsl:when>\
             <xsl:otherwise><xsl:copy-of select='$s'/>{}</xsl:otherwise></xsl:choose></xsl:template>",
            w.pass("exsl:node-set($s)"),
            id_of("exsl:node-set($s)/*"),
        ),
        _ if is_absent && place > 19 => String::new(),
        _ => w.rule(),
    }
}

struct Writer<'a> {
    rng: &'a mut Rng,
    level: usize,
    in_rule: bool,
    /// The context node is the template's own, so going down from it makes progress.
    can_descend: bool,
    strings: Vec<String>,
    node_sets: Vec<String>,
    variables: usize,
}

impl<'a> Writer<'a> {
    fn new(rng: &'a mut Rng) -> Self {
        let strings = vec!["$p".into()];
        let node_sets = vec!["$g".into()];
        Self { rng, level: 0, in_rule: false, can_descend: false, strings, node_sets, variables: 0 }
    }

    fn pick<T: Copy>(&mut self, list: &[T]) -> T {
        pick(self.rng, list)
    }

    fn rule(&mut self) -> String {
        self.level = self.pick(&[0, 0, 1, 2]);
        self.in_rule = true;
        self.can_descend = true;
        let pattern = self.pattern(true);
        let mode = mode(self.level);
        let priority = self.pick(&["", "", " priority='1'", " priority='-1'"]);
        let body = self.body();
        format!("<xsl:template match='{pattern}'{mode}{priority}>{body}</xsl:template>")
    }

    fn body(&mut self) -> String {
        self.strings.push("$s".into());
        self.node_sets.push("$n".into());
        format!("<xsl:param name='s'/><xsl:param name='n' select='.'/>{}", self.content(2))
    }

    /// Content that makes a tree of some nodes, and calls nothing that could call it again.
    fn pass(&mut self, nodes: &str) -> String {
        match self.rng.u8(..4) {
            0 => format!("<a><xsl:copy-of select='{nodes}/node()'/></a>"),
            1 => format!(
                "<xsl:for-each select='{nodes}/*'><b k='{{.}}'><xsl:comment><xsl:value-of select='@k'/></xsl:comment></b></xsl:for-each>"
            ),
            _ => format!("<xsl:apply-templates select='{nodes}/node()' mode='copy'/>"),
        }
    }

    fn pattern(&mut self, may_use_key: bool) -> String {
        let name = self.pick(&["a", "b", "c", "*", "*"]);
        match self.rng.u8(..16) {
            0 => "text()".into(),
            1 => "@k".into(),
            2 => format!("a/{name}"),
            3 => format!("b//{name}"),
            4 => format!("{name}|c"),
            5 if may_use_key => "key(\"k\", \"x\")".into(),
            6..10 => format!("{name}{}", self.predicate()),
            _ => name.into(),
        }
    }

    fn predicate(&mut self) -> &'static str {
        self.pick(&[
            "[1]",
            "[2]",
            "[last()]",
            "[@k]",
            "[@k = \"x\"]",
            "[not(b)]",
            "[. = \"x\"]",
            "[position() mod 2 = 0]",
            "[@n][1]",
            "[following-sibling::a]",
            "[position() > 1]",
            "[position() &lt; last()]",
            "[preceding-sibling::*[1][@k]]",
        ])
    }

    /// A predicate that a pattern may not have.
    fn open_predicate(&mut self) -> String {
        match self.rng.u8(..10) {
            0 => format!("[@k = {}]", self.rng.choice(&self.strings).unwrap()),
            1 => self.pick(&["[name() = name(current())]", "[f:f(.)]", "[*/@k][last()]"]).into(),
            _ => self.predicate().into(),
        }
    }

    fn step(&mut self) -> String {
        let axis = self.pick(&[
            "child",
            "child",
            "child",
            "descendant",
            "descendant-or-self",
            "parent",
            "ancestor",
            "ancestor-or-self",
            "following-sibling",
            "preceding-sibling",
            "following",
            "preceding",
            "self",
        ]);
        let test = self.pick(&["a", "b", "c", "*", "*", "node()", "text()", "comment()"]);
        let predicate = if self.rng.u8(..5) < 2 { self.open_predicate() } else { String::new() };
        format!("{axis}::{test}{predicate}")
    }

    fn nodes(&mut self) -> String {
        match self.rng.u8(..18) {
            16 => format!("exsl:node-set(f:pass({}))/{}", self.nodes(), self.step()),
            17 => {
                let variable = self.rng.choice(&self.strings).unwrap().clone();
                format!("exsl:node-set({variable})/{}", self.pick(&["*", "*/@k", "/node()", "."]))
            }
            0 => self.pick(&[".", "@*", "@k", "ancestor-or-self::*/@n", "/*"]).into(),
            1 => format!("{}/{}", self.step(), self.step()),
            2 => format!("{}|{}", self.step(), self.step()),
            3 => format!("({}){}", self.nodes(), self.open_predicate()),
            4 => {
                let call =
                    self.pick(&["key(\"k\", @k)", "key(\"k\", \"1\")", "id(@k)", "id(\"x y\")"]);
                format!("{call}{}", self.pick(&["", "", "[1]", "[@n][1]", "[2][b]"]))
            }
            5 => format!("//{}{}", self.pick(&NAMES), self.predicate()),
            6 => format!("exsl:node-set($tree)/*/{}", self.step()),
            7 => {
                let search = self.pick(&["../*", "//b", "/*//*", "exsl:node-set($tree)//*"]);
                format!("{search}[@k = {}]", self.pick(&["current()/@k", "$p", "$g/@n", "@n", "1"]))
            }
            8..11 => {
                let variable = self.rng.choice(&self.node_sets).unwrap().clone();
                if self.rng.bool() { variable } else { format!("{variable}/{}", self.step()) }
            }
            _ => self.step(),
        }
    }

    fn scalar(&mut self) -> String {
        match self.rng.u8(..16) {
            14 | 15 => {
                let number = self.pick(&["position()", "position()", "last()"]);
                let other = self.pick(&["1", "2", "3", "last()", "last() - 1", "$p"]);
                format!("{number} {} {other}", self.pick(&["=", "!=", ">", "&lt;="]))
            }
            0 => self.pick(&["position()", "last()", "name()", "name(..)", "lang(\"x\")"]).into(),
            1 => format!("count({})", self.nodes()),
            2 if self.rng.bool() => {
                format!("count(preceding-sibling::{})", self.pick(&["a", "*", "node()"]))
            }
            2 => format!("name({})", self.nodes()),
            3 => format!("concat({}, \"-\", {})", self.scalar(), self.scalar()),
            4 => format!("normalize-space({})", self.scalar()),
            5 => format!("substring({}, 2)", self.scalar()),
            6 => {
                let left = self.scalar();
                let right = self.scalar();
                format!(
                    "({left}) {} ({})",
                    self.pick(&["=", "!="]),
                    self.pick(&[&right, &right, ".", "/*"])
                )
            }
            7 => format!("generate-id() = generate-id({})", self.nodes()),
            8 => format!("f:f({})", self.nodes()),
            9 | 10 => self.rng.choice(&self.strings).unwrap().clone(),
            _ => self.nodes(),
        }
    }

    fn content(&mut self, depth: usize) -> String {
        let scope = (self.strings.len(), self.node_sets.len());
        let content = (0..self.rng.usize(1..4)).map(|_| self.instruction(depth)).collect();
        self.strings.truncate(scope.0);
        self.node_sets.truncate(scope.1);
        content
    }

    fn instruction(&mut self, depth: usize) -> String {
        let kind = self.rng.u8(..if depth == 0 { 12 } else { 27 });
        let later = self.level + 1;
        match kind {
            0..4 if self.can_descend => {
                let select = self.pick(&["node()", "node()", "*", "@*|node()", "*[@k]"]);
                self.apply(select, self.level)
            }
            4 if later < LEVELS => {
                let select = self.nodes();
                self.apply(&select, later)
            }
            5 if later <= LEVELS => {
                format!(
                    "<xsl:call-template name='t{later}'>{}</xsl:call-template>",
                    self.arguments()
                )
            }
            6 if self.in_rule => "<xsl:apply-imports/>".into(),
            7 => format!("<xsl:copy-of select='{}'/>", self.scalar()),
            8 => self.number(),
            9 => format!("<xsl:text>{}</xsl:text>", self.pick(&WORDS)),
            10 if self.rng.bool() => id_of(&self.nodes()),
            12 | 13 => format!("<{0}>{1}</{0}>", self.pick(&NAMES), self.content(depth - 1)),
            14 => format!("<b k='{{{}}}' xsl:use-attribute-sets='s'/>", self.scalar()),
            15 => format!("<xsl:copy>{}</xsl:copy>", self.content(depth - 1)),
            16 => format!("<xsl:if test='{}'>{}</xsl:if>", self.scalar(), self.content(depth - 1)),
            17 => {
                let select = self.nodes();
                let sort = self.sort();
                let outer = (self.in_rule, self.can_descend);
                self.in_rule = false;
                self.can_descend = false;
                let content = self.content(depth - 1);
                (self.in_rule, self.can_descend) = outer;
                format!("<xsl:for-each select='{select}'>{sort}{content}</xsl:for-each>")
            }
            18..21 => self.variable(depth),
            21 => format!("<c><xsl:attribute name='n'>{}</xsl:attribute></c>", self.content(0)),
            22 => format!("<xsl:message>{}</xsl:message>", self.content(0)),
            23 => {
                let href = self.pick(&["one", "{name()}", "{count(preceding::*)}-{@k}"]);
                let content = self.content(depth - 1);
                format!("<exsl:document href='{href}.xml'><d>{content}</d></exsl:document>")
            }
            24 => format!(
                "<xsl:call-template name='passes'><xsl:with-param name='s'><a>{}</a></xsl:with-param></xsl:call-template>",
                self.content(depth - 1)
            ),
            // Two calls with the same inputs, of which the first comes and goes.
            25 if later <= LEVELS => {
                let call = format!("<xsl:call-template name='t{later}'/>");
                format!("<xsl:if test='{}'>{call}</xsl:if>{call}", self.pick(&["@k", "b", "//@n"]))
            }
            _ => format!("<xsl:value-of select='{}'/>", self.scalar()),
        }
    }

    /// A variable, and a use of it.
    fn variable(&mut self, depth: usize) -> String {
        self.variables += 1;
        let name = format!("v{}", self.variables);
        let (binding, value) = match self.rng.u8(..7) / 2 {
            3 => (
                format!(" select='{}'>", self.rng.choice(&self.strings).unwrap()),
                format!("exsl:node-set(${name})"),
            ),
            0 => (format!(" select='{}'>", self.nodes()), format!("${name}")),
            1 => (
                format!("><a>{}</a>", self.content(depth - 1)),
                format!("exsl:node-set(${name})/*"),
            ),
            _ => {
                let content = self.content(depth - 1);
                self.strings.push(format!("${name}"));
                let instruction = self.pick(&["copy-of", "copy-of", "value-of"]);
                return format!(
                    "<xsl:variable name='{name}'>{content}</xsl:variable><xsl:{instruction} select='${name}'/>"
                );
            }
        };
        let usage = match self.rng.bool() && self.level + 1 < LEVELS {
            true => self.apply(&value, self.level + 1),
            false => format!("<xsl:copy-of select='{value}/{}'/>", self.step()),
        };
        let usage = if self.rng.u8(..3) == 0 { usage + &id_of(&value) } else { usage };
        self.node_sets.push(value);
        format!("<xsl:variable name='{name}'{binding}</xsl:variable>{usage}")
    }

    fn apply(&mut self, select: &str, level: usize) -> String {
        let mode = mode(level);
        let sort = self.sort();
        let arguments = self.arguments();
        format!(
            "<xsl:apply-templates select='{select}'{mode}>{sort}{arguments}</xsl:apply-templates>"
        )
    }

    fn arguments(&mut self) -> String {
        match self.rng.u8(..6) {
            0 => format!("<xsl:with-param name='s' select='{}'/>", self.scalar()),
            1 => format!("<xsl:with-param name='n' select='{}'/>", self.nodes()),
            2 => format!("<xsl:with-param name='s'><b>{}</b></xsl:with-param>", self.content(0)),
            _ => String::new(),
        }
    }

    fn sort(&mut self) -> &'static str {
        match self.rng.u8(..5) < 3 {
            true => "",
            false => self.pick(&[
                "<xsl:sort select='@k' order='descending'/>",
                "<xsl:sort/>",
                "<xsl:sort select='name()'/><xsl:sort select='@n' data-type='number'/>",
                "<xsl:sort select='position() = last()' order='descending'/>",
            ]),
        }
    }

    fn number(&mut self) -> String {
        let mut attributes = format!(" level='{}'", self.pick(&["single", "multiple", "any"]));
        for name in ["count", "from"] {
            if self.rng.bool() {
                attributes += &format!(" {name}='{}'", self.pattern(false));
            }
        }
        format!("<xsl:number{attributes}/>")
    }
}

fn id_of(nodes: &str) -> String {
    format!("<xsl:element name='i' namespace='{ID_NAMESPACE}{{generate-id({nodes})}}'/>")
}

fn mode(level: usize) -> String {
    if level == 0 { String::new() } else { format!(" mode='m{level}'") }
}
