//! Overrides a declaration in such a way that the page stays as it was.

use recto_tree::Result;
use recto_xml::Loader;
use recto_xml::scan::Tag;
use rustc_hash::FxHashMap;

use super::addition::Addition;
use super::entities::Entities;
use super::{escaped, refusal, rivals};
use crate::sources::{Buffer, Declaration, Place, Sources};

/// Copies the declaration at `place` into `layer`, with all that it needs to give the same page.
/// Returns where the copy is. If there is one already, nothing changes.
pub fn copy_into(
    sources: &mut Sources,
    layer: usize,
    place: &Place,
    loader: &Loader,
) -> Result<Place> {
    let original =
        sources.declaration_at(place).ok_or_else(|| refusal("There is no template here"))?;
    let identity = Identity::of(original.tag);
    let is_wrapped = applies_imports(sources, original.tag);
    // A relay counts as the copy only of a rule that has to be run instead of copied.
    let find = |buffer: &Buffer| {
        let is_copy = |&tag: &Tag| Identity::of(tag) == identity && (is_wrapped || !is_relay(tag));
        let copy = buffer.markup().declarations().rfind(is_copy)?;
        Some(Place::at(layer, copy.range.start))
    };
    if let Some(copy) = find(&sources.buffers[layer]) {
        return Ok(copy);
    }
    let additions = additions(sources, layer, original, loader)?;
    let known = Entities::of(&sources.buffers[layer], loader).map_err(|error| {
        refusal(format!("Mend {} first: {}", sources.buffers[layer].name(), error.message()))
    })?;
    let buffer = &mut sources.buffers[layer];
    // An earlier copy may have left a relay for this rule, as its rival. The copy takes its place.
    let relay = buffer.markup().declarations().find(|&tag| Identity::of(tag) == identity);
    if let Some(range) = relay.map(|tag| tag.range.clone()) {
        let start = buffer.text()[..range.start].trim_end().len();
        buffer.replace(start..range.end, "");
    }
    for addition in additions {
        addition.write(buffer, &known)?;
    }
    find(buffer).ok_or_else(|| refusal("The copy was added, but its pattern had to be spelled out"))
}

/// What makes a declaration in a layer stand for an imported one.
#[derive(PartialEq)]
struct Identity {
    instruction: Option<String>,
    name: Option<String>,
    pattern: Option<String>,
    mode: Option<String>,
}

impl Identity {
    fn of(tag: Tag) -> Self {
        let value = |name| Some(tag.attribute(name)?.split_whitespace().collect());
        Self {
            instruction: tag.instruction().map(String::from),
            name: value("name"),
            pattern: value("match"),
            mode: value("mode"),
        }
    }
}

/// Whether a template only hands its nodes on to the imported rules.
fn is_relay(tag: Tag) -> bool {
    tag.descendants().map(Tag::instruction).eq([Some("apply-imports")])
}

/// The copy, followed by what keeps each of its rivals winning.
fn additions(
    sources: &Sources,
    layer: usize,
    original: Declaration,
    loader: &Loader,
) -> Result<Vec<Addition>> {
    let mut read: FxHashMap<usize, Entities> = FxHashMap::default();
    read.insert(
        original.module.file,
        Entities::of(&sources.buffers[original.module.file], loader)?,
    );
    let rivals = rivals::of(sources, original, &mut |rule| {
        let pattern = rule.tag.attribute("match").unwrap_or_default();
        if !pattern.contains('&') {
            return pattern.into();
        }
        entities_of(&mut read, sources, rule, loader).expand(pattern)
    });
    let overridden: Vec<_> =
        sources.buffers[layer].markup().declarations().map(Identity::of).collect();
    let rivals =
        rivals.into_iter().filter(|rival| !overridden.contains(&Identity::of(rival.rule.tag)));
    let mut comment = Some("These more specific rules would otherwise lose to the one above.");
    let mut additions = Vec::new();
    let mut add = |rule: Declaration, mut text: String, comment| {
        let entities = entities_of(&mut read, sources, rule, loader).clone();
        if text.contains("document(") && rule.tag.attribute("xml:base").is_none() {
            let base = base_attribute(&sources.buffers[rule.module.file], &sources.buffers[layer]);
            text.insert_str(1 + rule.tag.name().len(), &base);
        }
        additions.push(Addition::new(rule.tag, text, comment, entities));
    };
    if applies_imports(sources, original.tag) {
        let reason = "The original uses xsl:apply-imports, so it is run, not copied.";
        add(original, stand_in(sources, original.tag, None), Some(reason));
    } else {
        add(original, original.tag.source().into(), None);
    }
    for rival in rivals {
        add(rival.rule, stand_in(sources, rival.rule.tag, rival.priority), comment.take());
    }
    Ok(additions)
}

fn entities_of<'a>(
    read: &'a mut FxHashMap<usize, Entities>,
    sources: &Sources,
    rule: Declaration,
    loader: &Loader,
) -> &'a Entities {
    let buffer = &sources.buffers[rule.module.file];
    read.entry(rule.module.file).or_insert_with(|| Entities::of(buffer, loader).unwrap_or_default())
}

/// A rule that does what `rule` does. `xsl:apply-imports` passes no parameters on, so a rule that
/// has any is copied if it can be.
fn stand_in(sources: &Sources, rule: Tag, priority: Option<f64>) -> String {
    let is_kept = |name: &str| name != "name" && (name != "priority" || priority.is_none());
    let kept = rule.attribute_values().filter(|(name, _)| is_kept(name));
    let kept = kept.map(|(name, value)| format!(r#" {name}="{}""#, value.replace('"', "&quot;")));
    let raised = priority.map(|priority| format!(r#" priority="{priority}""#));
    let body = if rule.children().any(|child| child.is("param")) && !applies_imports(sources, rule)
    {
        rule.inner().into()
    } else {
        format!("<{}apply-imports/>", rule.xslt_prefix())
    };
    format!("<{0}{1}>{body}</{0}>", rule.name(), kept.chain(raised).collect::<String>())
}

/// Whether a rule or a template that it calls has `xsl:apply-imports`. In a copy, that would run
/// the original as well.
fn applies_imports(sources: &Sources, rule: Tag) -> bool {
    let templates = sources.declarations().map(|found| found.tag).filter(|tag| tag.is("template"));
    let mut uncalled: FxHashMap<_, _> =
        templates.filter_map(|tag| Some((tag.attribute("name")?, tag))).collect();
    let mut unread = Vec::from_iter(rule.attribute("match").map(|_| rule));
    while let Some(template) = unread.pop() {
        if template.descendants().any(|tag| tag.is("apply-imports")) {
            return true;
        }
        let calls = template.descendants().filter(|tag| tag.is("call-template"));
        unread.extend(calls.filter_map(|call| uncalled.remove(call.attribute("name")?)));
    }
    false
}

/// The `xml:base` by which `document()` in a copy still reads from beside the original.
fn base_attribute(original: &Buffer, layer: &Buffer) -> String {
    let relative =
        (!original.is_installed).then(|| recto_xml::relative_reference(&original.url, &layer.url));
    format!(r#" xml:base="{}""#, escaped(relative.as_deref().unwrap_or(original.url.as_str())))
}
