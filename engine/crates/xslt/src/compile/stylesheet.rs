//! A whole stylesheet, and what can be looked up in it.

use std::sync::Arc;

use url::Url;

use super::declaration::{Declaration, Definition};
use super::instruction::Site;
use super::load::{self, Placed};
use super::module::Module;
use super::program::Program;
use super::translate::Alias;
use recto_tree::NodeId;
use recto_tree::{Location, Result};
use recto_xml::{Loader, Parsed};

/// Sites stay below this, which leaves a pipeline the top bits to tell its stages apart.
pub const MAX_SITES: u32 = 1 << 28;

/// A compiled XSLT stylesheet with all of its modules. It is cheap to clone, and can be shared
/// between threads.
#[derive(Clone)]
pub struct Stylesheet {
    pub(super) url: Url,
    pub(super) loader: Loader,
    pub(super) modules: Vec<Arc<Module>>,
    pub(super) aliases: Vec<Alias>,
    pub(super) next_site: u32,
    pub(super) program: Arc<Program>,
}

/// Where a site is.
pub struct Place<'a> {
    pub module: &'a Module,
    pub declaration: &'a Declaration,
    /// The instruction's element or text, in the module's tree.
    pub node: NodeId,
}

/// A top-level parameter as it is declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParameterInfo {
    pub name: String,
    /// The `select` attribute, if there is one.
    pub select: Option<String>,
    /// The text of the content.
    pub content: String,
    pub site: Site,
}

impl Stylesheet {
    /// Reads and compiles the stylesheet at `url`. `loader` also serves its `document()` calls.
    pub fn load(url: &Url, loader: &Loader) -> Result<Self> {
        load::build(&Self::empty(url, loader), &[])
    }

    /// Where the main module is.
    pub fn url(&self) -> &Url {
        &self.url
    }
}

#[doc(hidden)]
impl Stylesheet {
    /// Compiles a main module that is already in memory.
    pub fn from_parsed(url: &Url, parsed: Parsed, loader: &Loader) -> Result<Self> {
        Self::empty(url, loader).with_modules(&[(url.clone(), Arc::new(parsed))])
    }

    /// This stylesheet with new content for some modules. Only the declarations that differ are
    /// compiled.
    pub fn with_modules(&self, changed: &[(Url, Arc<Parsed>)]) -> Result<Self> {
        load::build(self, changed)
    }

    pub fn loader(&self) -> &Loader {
        &self.loader
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The main module, then the others.
    pub fn modules(&self) -> &[Arc<Module>] {
        &self.modules
    }

    pub fn module(&self, url: &Url) -> Option<&Arc<Module>> {
        self.modules.iter().find(|module| module.url == *url)
    }

    /// Every declaration, overridden ones too, in order of rising import precedence.
    pub fn declarations(&self) -> Vec<Placed<'_>> {
        load::place(&self.modules).map(|placed| placed.0).unwrap_or_default()
    }

    /// The top-level parameters that are in force, by name.
    pub fn parameters(&self) -> Vec<ParameterInfo> {
        let mut parameters = Vec::new();
        for module in &self.modules {
            for &Declaration { node, site, ref definition, .. } in &module.declarations {
                if let Definition::Global(global) = definition
                    && global.is_parameter
                    && Arc::ptr_eq(global, &self.program.globals[&global.name.expanded()])
                {
                    let tree = &module.parsed.tree;
                    let select = tree.attribute(node, "select").map(str::to_owned);
                    let name = global.name.to_string();
                    let content = tree.string_value(node);
                    parameters.push(ParameterInfo { name, select, content, site });
                }
            }
        }
        parameters.sort_by(|a, b| a.name.cmp(&b.name));
        parameters
    }

    /// Where a site is, unless it is of a built-in rule or of a declaration that has gone.
    pub fn place(&self, site: Site) -> Option<Place<'_>> {
        let site = site.0 % MAX_SITES;
        self.modules.iter().find_map(|module| {
            let holds = |d: &&Declaration| (d.site.0..d.site.0 + d.site_count).contains(&site);
            let declaration = module.declarations.iter().find(holds)?;
            let mut nodes = module.parsed.tree.descendants_or_self(declaration.node);
            Some(Place {
                module,
                declaration,
                node: nodes.nth((site - declaration.site.0) as usize)?,
            })
        })
    }

    pub fn location(&self, site: Site) -> Option<Location> {
        self.place(site).and_then(|place| place.module.parsed.location(place.node))
    }

    fn empty(url: &Url, loader: &Loader) -> Self {
        let url = url.clone();
        let loader = loader.clone();
        // Site 0 stands for the built-in rules.
        Self {
            url,
            loader,
            modules: Vec::new(),
            aliases: Vec::new(),
            next_site: 1,
            program: Arc::default(),
        }
    }
}
