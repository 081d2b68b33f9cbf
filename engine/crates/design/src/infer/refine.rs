//! Simplifies a stylesheet for which there is no example.

use url::Url;

use super::derivation::{Derivation, Refinement, Step};
use super::simplify::Environment;
use super::xslt::model::{Element, Module};
use super::xslt::syntax;
use recto_tree::{Error, ErrorKind, Result, code};
use recto_xml::Loader;
use recto_xslt::Stylesheet;

/// Applies the simplifications in `order` to the main module of the stylesheet at `url`.
pub fn refine(url: &Url, loader: &Loader, order: &[Refinement]) -> Result<Derivation> {
    if let Some(unsafe_step) = order.iter().find(|refinement| !refinement.is_simplification()) {
        let message = format!(
            "{} needs an example to check it, so only inference can use it",
            unsafe_step.name()
        );
        return Err(Error::new(ErrorKind::Request, message));
    }
    // A stylesheet that does not compile is reported, and not rewritten.
    Stylesheet::load(url, loader)?;
    let parsed = loader.read(url)?;
    let original = recto_xml::decode(&loader.bytes(url)?, url)?;
    let start = Step { name: "Original".into(), stylesheet: original, fault: None };
    let mut derivation = Derivation { steps: vec![start], warnings: Vec::new() };
    let Some(main) = Module::from_tree(&parsed.tree) else { return Ok(derivation) };
    let (urls, others) = other_modules(url, &main, loader)?;

    let obstacle = if !main.top.is_xslt() || !matches!(main.top.get("version"), Some("1.0" | "1.1"))
    {
        Some("it is not an xsl:stylesheet of version 1.0")
    } else if !parsed.tree.properties.entity_bases.is_empty() {
        Some("a part of it is in an external entity")
    } else if may_read(&main, url, url)
        || urls.iter().zip(&others).any(|(base, other)| may_read(other, base, url))
    {
        Some("it may read its own text with document()")
    } else {
        None
    };
    if let Some(reason) = obstacle {
        let place = parsed.tree.document_element().and_then(|top| parsed.location(top));
        derivation.warnings.push(
            Error::new(ErrorKind::Request, format!("left as it is, since {reason}"))
                .with_code(code::NOT_REFINED)
                .at(place),
        );
        return Ok(derivation);
    }
    let environment = Environment { others: &others, sources: None };
    let compiles =
        |text: &str| Stylesheet::from_parsed(url, loader.parse(text, url)?, loader).map(drop);
    derivation.refine(
        main,
        order,
        |refinement, module| Ok(refinement.simplify(module, environment)),
        compiles,
    )?;
    Ok(derivation)
}

/// All modules that `main` imports or includes, at any depth, with their URLs.
fn other_modules(url: &Url, main: &Module, loader: &Loader) -> Result<(Vec<Url>, Vec<Module>)> {
    let references = |module: &Module, base: &Url| -> Result<Vec<Url>> {
        let links =
            module.top.elements().filter(|element| element.is("import") || element.is("include"));
        links
            .filter_map(|link| link.get("href"))
            .map(|href| loader.resolve(href, Some(base)))
            .collect()
    };
    let mut urls = Vec::new();
    let mut modules = Vec::new();
    let mut pending = references(main, url)?;
    while let Some(next) = pending.pop() {
        if !urls.contains(&next)
            && let Some(module) = Module::from_tree(&loader.read(&next)?.tree)
        {
            pending.extend(references(&module, &next)?);
            urls.push(next);
            modules.push(module);
        }
    }
    Ok((urls, modules))
}

/// Whether a call of `document()` in the module at `base` may read the module at `main`, whose
/// rewritten text would then change the result. A computed URI counts only in `main` itself, where
/// it need only be the empty string.
fn may_read(module: &Module, base: &Url, main: &Url) -> bool {
    let values = module.top.walk().flat_map(|element: &Element| &element.attributes);
    values.flat_map(|(_, value)| syntax::calls(value)).filter(|(name, _)| *name == "document").any(
        |(_, rest)| {
            let end = syntax::code(rest)
                .find(|&(_, c)| c == ',' || c == ')')
                .map_or(rest.len(), |(offset, _)| offset);
            match syntax::string_literal(&rest[..end]) {
                Some(reference) => base.join(reference).is_ok_and(|url| url.path() == main.path()),
                None => base == main,
            }
        },
    )
}
