//! The rules name all that an edit changes, for random stylesheets, documents and edits.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;
use recto_tree::{AttributeValue, Content, NodeId, NodeKind, Subtree};
use recto_xslt::{Mode, Options, OutputId, Provenance, Transformation};

#[test]
fn each_instruction_whose_value_a_random_edit_changes_is_named() {
    let mut changed = 0;
    let mut spared = 0;
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let text = random_stylesheet(&mut random);
        let stylesheet = compile(&text);
        let analysis = Analysis::of(&stylesheet);
        let mut source = parse(&format!("<a>{}</a>", random_content(&mut random, 3))).tree;
        let mut before = values(&stylesheet, &source);
        for _ in 0..8 {
            let edit = random_edit(&mut random, &mut source);
            let line = |index: usize| {
                analysis.instructions[index].location.as_ref().map(|location| location.line)
            };
            let named: Vec<u32> =
                analysis.named_by(&source, &edit).into_iter().filter_map(line).collect();
            // A node that is moved or renamed counts as a new one.
            let renewed: Vec<NodeId> = match edit {
                Edit::Move { node, .. } | Edit::Rename { node, .. } => {
                    source.subtree_nodes(node).collect()
                }
                _ => Vec::new(),
            };
            source.apply(&edit);
            let after = values(&stylesheet, &source);
            for (instance, value) in &after {
                let (line, _) = instance[instance.len() - 1];
                let is_new = instance.iter().any(|(_, node)| renewed.contains(node));
                if !is_new && before.get(instance).is_some_and(|old| old != value) {
                    assert!(
                        named.contains(&line),
                        "seed {seed}: line {line} is not named for {edit:?} in\n{text}"
                    );
                    changed += 1;
                }
                spared += usize::from(!named.contains(&line));
            }
            before = after;
        }
    }
    assert!(
        changed > 500 && spared > changed,
        "{changed} values changed, and {spared} were not named"
    );
}

/// One run of an instruction: the line and context node of each instruction on the way to it.
type Instance = Vec<(u32, NodeId)>;

/// The value of every instance. Each instruction of a random stylesheet is on a line of its own,
/// inside an element of its own, so its value is the text and the elements directly in there.
fn values(stylesheet: &Stylesheet, source: &Tree) -> BTreeMap<Instance, String> {
    let mut options = Options::default();
    options.mode = Mode::Live;
    options.provenance = true;
    let mut transformation = Transformation::new(vec![stylesheet.clone()], source.clone(), options);
    let update = transformation.update().unwrap();
    let mut result = Tree::new();
    for (_, patch) in update.patches.iter().filter(|(output, _)| *output == OutputId::MAIN) {
        result.apply(patch);
    }
    let mut makers = BTreeMap::new();
    for (_, node, provenance) in &update.provenance {
        if let Provenance::Element { source: Some(context), site } = provenance {
            makers.insert(*node, (stylesheet.location(*site).unwrap().line, *context));
        }
    }
    let value = |element: NodeId| {
        let part = |child| {
            makers
                .get(&child)
                .map_or_else(|| result.text(child).to_owned(), |maker| format!("{maker:?}"))
        };
        let instance: Instance = result
            .ancestors_or_self(element)
            .filter_map(|outer| makers.get(&outer).copied())
            .collect();
        (instance.into_iter().rev().collect(), result.children(element).map(part).collect())
    };
    makers
        .keys()
        .copied()
        .filter(|&element| result.name(element).local() == "i")
        .map(value)
        .collect()
}

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn random_path(random: &mut Rng) -> String {
    let step = |random: &mut Rng| {
        let axes = [
            "",
            "",
            "",
            "",
            "descendant::",
            "parent::",
            "ancestor::",
            "following-sibling::",
            "preceding::",
            "self::",
            ".//",
        ];
        let predicates =
            ["", "", "", "", "[1]", "[last()]", "[@x]", "[b]", "[. = '1']", "[@x = current()/@y]"];
        [
            pick(random, &axes),
            pick(random, &["a", "b", "c", "*", "node()"]),
            pick(random, &predicates),
        ]
        .concat()
    };
    let start = pick(
        random,
        &["", "", "", "", "", "/a/", "../", "$nodes/", "$given/", "$global/", "key('k', @y)/"],
    );
    let steps: Vec<String> = (0..random.usize(1..3)).map(|_| step(random)).collect();
    [start, &steps.join("/"), pick(random, &["", "", "", "/@x", "/text()"])].concat()
}

fn random_expression(random: &mut Rng) -> String {
    match random.u8(..8) {
        0 => format!("count({})", random_path(random)),
        1 => format!("{} = {}", random_path(random), random_path(random)),
        2 => pick(random, &["position()", "last()", ".", "string-length()", "name()", "@x"]).into(),
        3 => pick(random, &["$text", "$word", "$nodes", "$given", "count($global)"]).into(),
        _ => random_path(random),
    }
}

/// Templates in mode `m{level}` apply only the next mode, so every run ends.
fn random_instruction(random: &mut Rng, level: usize, depth: usize) -> String {
    let arguments = |random: &mut Rng| {
        let nodes = random_path(random);
        let word = random_expression(random);
        format!(
            r#"<xsl:with-param name="given" select="{nodes}"/><xsl:with-param name="word" select="string({word})"/>"#
        )
    };
    let inner =
        |random: &mut Rng| format!("<t>{}</t>", random_instruction(random, level, depth + 1));
    let instruction = match random.u8(..if depth > 1 { 3 } else { 9 }) {
        0 | 1 => format!(r#"<xsl:value-of select="{}"/>"#, random_expression(random)),
        2 => {
            let count = pick(
                random,
                &["", r#"count="b""#, r#"count="a[@x] | c""#, r#"count="*" from="c""#],
            );
            format!(
                r#"<xsl:number level="{}" {count}/>"#,
                pick(random, &["single", "multiple", "any"])
            )
        }
        3 => format!(r#"<xsl:if test="{}">{}</xsl:if>"#, random_expression(random), inner(random)),
        4 => {
            let sort = pick(random, &["", r#"<xsl:sort select="@x"/>"#, "<xsl:sort/>"]);
            format!(
                r#"<xsl:for-each select="{}">{sort}{}</xsl:for-each>"#,
                random_path(random),
                inner(random)
            )
        }
        5 if level < 2 => format!(
            r#"<xsl:call-template name="n{}">{}</xsl:call-template>"#,
            level + 1,
            arguments(random)
        ),
        _ if level < 2 => {
            let select = if random.bool() { random_path(random) } else { "*".into() };
            format!(
                r#"<xsl:apply-templates select="{select}" mode="m{}">{}</xsl:apply-templates>"#,
                level + 1,
                arguments(random)
            )
        }
        _ => format!(r#"<xsl:value-of select="{}"/>"#, random_path(random)),
    };
    format!("\n<i>{instruction}</i>")
}

fn random_stylesheet(random: &mut Rng) -> String {
    let mut text = format!(
        r#"<xsl:key name="k" match="{}" use="{}"/><xsl:variable name="global" select="{}"/>
           <xsl:template match="/"><xsl:apply-templates select="a | a/*" mode="m0"/></xsl:template>
           <xsl:template match="*" mode="captured">(<xsl:apply-templates mode="captured"/>)</xsl:template>"#,
        pick(random, &["b", "*", "a/c[b]"]),
        pick(random, &["@x", ".", "b/@x"]),
        pick(random, &["//b", "/a/c", "/*/*[@x]"]),
    );
    for level in 0..3 {
        let patterns = ["a", "b", "a/b", "c[@x]", "b[1]", "*[c]", "a//c", "text()", "b[. = '1']"];
        let mut heads = vec![
            format!(r#"name="n{level}""#),
            format!(r#"match="/ | node() | @*" priority="-9" mode="m{level}""#),
        ];
        heads.extend(
            (0..2).map(|_| format!(r#"match="{}" mode="m{level}""#, pick(random, &patterns))),
        );
        for head in heads {
            let nodes = pick(random, &["b", "..", "*/c", "ancestor::a"]);
            let captured = pick(random, &["b", "c/a", "text()"]);
            let body: String = (0..2).map(|_| random_instruction(random, level, 0)).collect();
            text += &format!(
                r#"
                <xsl:template {head}><xsl:param name="given" select="."/><xsl:param name="word"/>
                <xsl:variable name="nodes" select="{nodes}"/>
                <xsl:variable name="text"><xsl:apply-templates select="{captured}" mode="captured"/></xsl:variable>
                <t>{body}</t></xsl:template>"#
            );
        }
    }
    text
}

fn random_content(random: &mut Rng, depth: usize) -> String {
    let element = |random: &mut Rng| {
        let name = pick(random, &["a", "b", "c"]);
        let attributes = pick(random, &["", " x='1'", " x='2' y='1'", " y='2'"]);
        let content = if depth > 1 && random.bool() {
            random_content(random, depth - 1)
        } else {
            pick(random, &["", "1", "2"]).into()
        };
        format!("<{name}{attributes}>{content}</{name}>")
    };
    (0..random.usize(2..4)).map(|_| element(random)).collect()
}

fn random_edit(random: &mut Rng, tree: &mut Tree) -> Edit {
    let top = tree.document_element().unwrap();
    let nodes: Vec<NodeId> = tree.descendants_or_self(top).collect();
    let elements: Vec<NodeId> =
        nodes.iter().copied().filter(|&node| tree.is_element(node)).collect();
    let node = nodes[random.usize(..nodes.len())];
    let parent = elements[random.usize(..elements.len())];
    let before = tree.first_child(parent).filter(|_| random.bool());
    let name = Name::plain(pick(random, &["a", "b", "c"]));
    let text = pick(random, &["1", "2", "3"]).into();
    // Only elements come and go, and not from between two texts, which would have to be joined.
    let is_text = |node: Option<NodeId>| node.is_some_and(|node| tree.kind(node) == NodeKind::Text);
    let can_go = node != top
        && tree.is_element(node)
        && !(is_text(tree.previous_sibling(node)) && is_text(tree.next_sibling(node)));
    match random.u8(..7) {
        _ if tree.kind(node) == NodeKind::Text => Edit::Text { node, text },
        0 if can_go => Edit::Remove { node },
        1 if can_go && !tree.is_within(parent, node) => Edit::Move { node, parent, before },
        2 if node != top => Edit::Rename { node, name, scope: Scope::EMPTY },
        3 if node != top => {
            Edit::Insert { parent, before, subtree: tree.adopt(tree.subtree(node)) }
        }
        4 => Edit::Insert {
            parent,
            before,
            subtree: Subtree::single(
                tree.reserve_id(),
                Content::Element { name, scope: Scope::EMPTY },
            ),
        },
        _ => {
            let value = random.bool().then(|| AttributeValue {
                id: tree.reserve_id(),
                before: None,
                text,
                is_id: false,
            });
            Edit::Attribute { element: parent, name: Name::plain(pick(random, &["x", "y"])), value }
        }
    }
}
