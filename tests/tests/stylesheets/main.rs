//! What the bundled stylesheets make of DocBook, and what their parameters change.

mod coverage;
mod economy;
mod elements;
mod index;
mod structure;
mod tables;

use recto_engine::{NodeId, Tree};
use recto_tree::Scope;
use recto_xml::{Loader, file_url};
use recto_xslt::{Options, Parameter, Stylesheet, Transformation};

const DOCBOOK_5: &str = "http://docbook.org/ns/docbook";

/// The result documents by file name.
struct Site(Vec<(String, Tree)>);

impl Site {
    fn new(sheet: &str, source: &str, parameters: &[(&str, &str)]) -> Self {
        let run = || {
            let parameters = parameters
                .iter()
                .map(|&(name, value)| (name.into(), Parameter::String(value.into())));
            let mut options = Options::default();
            options.parameters = parameters.collect();
            let mut transformation =
                Transformation::new(vec![compiled(sheet)], parsed(source), options);
            transformation.update().unwrap();
            assert_eq!(transformation.messages(), []);
            let pages = transformation.outputs();
            Self(
                pages
                    .map(|page| (page.href.unwrap_or("index.html").into(), page.tree.clone()))
                    .collect(),
            )
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(recto_xslt::STACK_BYTES);
            thread.spawn_scoped(scope, run).unwrap().join().unwrap()
        })
    }

    /// The text of each node that `path` selects in the first page, with bars between.
    fn text(&self, path: &str) -> String {
        texts(&self.0[0].1, path).join("|")
    }

    fn page(&self, name: &str) -> &Tree {
        &self.0.iter().find(|page| page.0 == name).unwrap().1
    }

    fn dead_links(&self) -> Vec<String> {
        let links = self.0.iter().flat_map(|(name, page)| {
            texts(page, "//a/@href").into_iter().map(move |href| (name, href))
        });
        let is_dead = |(from, href): &(&String, String)| {
            let (file, id) = href.split_once('#').unwrap_or((href, ""));
            let page =
                self.0.iter().find(|(name, _)| name == if file.is_empty() { from } else { file });
            !href.contains(':')
                && page.is_none_or(|(_, page)| {
                    !id.is_empty() && texts(page, &format!("//*[@id='{id}']")).len() != 1
                })
        };
        links.filter(is_dead).map(|(_, href)| href).collect()
    }
}

fn compiled(sheet: &str) -> Stylesheet {
    let loader = Loader::new().with_catalogs(&[]);
    Stylesheet::load(&loader.resolve(sheet, None).unwrap(), &loader).unwrap()
}

fn parsed(source: &str) -> Tree {
    let url = file_url("test.xml".as_ref()).unwrap();
    Loader::new().with_catalogs(&[]).parse(source, &url).unwrap().tree
}

fn texts(tree: &Tree, path: &str) -> Vec<String> {
    let nodes = recto_xpath::select(tree, NodeId::ROOT, path, Scope::EMPTY).unwrap();
    nodes
        .into_iter()
        .map(|node| tree.string_value(node).split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

/// Checks the page of a DocBook 4 document, and of the same one in DocBook 5's namespace.
#[track_caller]
fn check(source: &str, parameters: &[(&str, &str)], expected: &[(&str, &str)]) {
    let (name, rest) = source.split_at(source.find([' ', '>']).unwrap());
    let five = format!("{name} xmlns='{DOCBOOK_5}'{rest}")
        .replace(" id=", " xml:id=")
        .replace(" lang=", " xml:lang=");
    for source in [source, &five] {
        let site = Site::new("builtin:article", source, parameters);
        for (path, text) in expected {
            assert_eq!(site.text(path), *text, "{path} in {source}");
        }
    }
}

/// Checks the page of a DocBook 5 article with this content.
#[track_caller]
fn check_5(content: &str, expected: &[(&str, &str)]) {
    let site = Site::new("builtin:article", &article_5(content), &[]);
    for (path, text) in expected {
        assert_eq!(site.text(path), *text, "{path}");
    }
}

fn article_5(content: &str) -> String {
    format!("<article xmlns='{DOCBOOK_5}'>{content}</article>")
}
