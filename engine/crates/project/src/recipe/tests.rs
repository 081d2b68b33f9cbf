use super::*;
use crate::testing::Files;

const MAKEFILE: &str = "\
XMLINCLUDE = --path .:$(top)/build # where version.ent is
top := ..
ifndef XSLTPROC
XSLTPROC = $(missing) xsltproc
endif
include flags.mk
ifeq ($(STYLE),website)
HTML_FLAGS += --param website 1
else
FLAGS += --param depth '1 + 1'
endif

man: man.xsl book.xml
\t$(XSLTPROC) $^

html: html.xsl book.xml $(wildcard *.xml)
\t$(XSLTPROC) $(XMLINCLUDE) $(FLAGS) $(HTML_FLAGS) \\
\t    -o $@ $(wordlist 1,2,$^)
";

fn project() -> Files {
    Files::repository(&[
        ("doc/Makefile", MAKEFILE),
        ("doc/flags.mk", "override FLAGS += --stringparam version '$(VERSION)'"),
        ("doc/html.xsl", ""),
        ("xsl/pro file.xsl", ""),
        ("xsl/catalog.xml", "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'/>"),
    ])
}

fn parse(files: &Files, text: &str, values: &[(&str, &str)]) -> Result<Recipe, NoRecipe> {
    let values = values.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    Recipe::parse(text, &files.path("doc/en/book.xml"), &values)
}

fn pairs(map: &BTreeMap<String, String>) -> Vec<String> {
    map.iter().map(|(name, value)| format!("{name}={value}")).collect()
}

#[test]
fn a_line_of_a_makefile_has_that_files_variables_and_asks_for_the_rest() {
    let files = project();
    let line =
        "$(XSLTPROC) $(XMLINCLUDE) $(FLAGS) $(HTML_FLAGS) \\\r\n  -o $@ $(wordlist 1,2,$^)\n";
    assert_eq!(parse(&files, line, &[]), Err(NoRecipe::NeedsValues(vec!["VERSION".into()])));
    let recipe = parse(&files, line, &[("VERSION", "11.5 beta")]).unwrap();
    assert_eq!(recipe.presentation.stylesheet, "../html.xsl");
    assert_eq!(pairs(&recipe.presentation.parameters), ["version=11.5 beta"]);
    assert_eq!(pairs(&recipe.presentation.expressions), ["depth=1 + 1"]);

    let mut project = Project::open(files.root());
    assert_eq!(files.names(&recipe.set_up(&mut project).unwrap()), ["build"]);
    assert_eq!(project.settings.search_path, ["doc"]);
}

#[test]
fn a_line_of_a_script_has_its_catalogs_quotes_and_pipes() {
    let files = project();
    let line = r#"XML_CATALOG_FILES="xsl/catalog.xml file:///etc/xml/catalog" /usr/bin/xsltproc -nonet \
        --stringparam title "A \"b\" | c" -stringparam empty '' --maxdepth 9 \
        --stringparam base.dir $(OUT)/ xsl/pro\ file.xsl $(DOC) 2>&1 \
        | xsltproc http://example.org/web.xsl - >"$OUT" && xsltproc other.xsl"#;
    let recipe = parse(&files, line, &[]).unwrap();
    let stages = Vec::from_iter(recipe.presentation.stages());
    assert_eq!(stages, ["../../xsl/pro%20file.xsl", "http://example.org/web.xsl"]);
    assert_eq!(pairs(&recipe.presentation.parameters), ["empty=", "title=A \"b\" | c"]);

    let mut project = Project::open(files.root());
    assert!(recipe.set_up(&mut project).unwrap().is_empty());
    assert_eq!(project.settings.catalogs, ["xsl/catalog.xml"]);
}

#[test]
fn a_pasted_rule_brings_its_own_variables_and_prerequisites() {
    let text = "XSLTPROC_FLAGS ?= --stringparam a $$b\nout: html.xsl\n    @cd . && ${XSLTPROC} ${XSLTPROC_FLAGS} $< x";
    let recipe = parse(&project(), text, &[]).unwrap();
    assert_eq!(recipe.presentation.stylesheet, "../html.xsl");
    assert_eq!(pairs(&recipe.presentation.parameters), ["a=$b"]);
}

#[test]
fn a_command_inside_the_command_is_asked_for_and_never_run() {
    let text = "xsltproc --stringparam a `date +%F` --stringparam b $(shell git describe) $SHEET";
    let names = ["date +%F", "shell git describe", "SHEET"].map(String::from);
    assert_eq!(parse(&project(), text, &[]), Err(NoRecipe::NeedsValues(names.into())));
}

#[test]
fn what_is_wrong_with_a_command_is_said() {
    let files = project();
    for (text, message) in [
        ("make html", "no xsltproc command"),
        ("xsltproc 'html.xsl", "quote"),
        ("xsltproc --nonet", "no stylesheet"),
        ("xsltproc --stringparam a", "lacks its value"),
        ("xsltproc none.xsl a.xml", "cannot find none.xsl"),
    ] {
        let Err(NoRecipe::Failed(error)) = parse(&files, text, &[]) else { panic!("{text}") };
        assert!(error.message().contains(message), "{error}");
    }
}

#[test]
fn any_text_is_read_to_its_end() {
    let files = project();
    let pieces = [
        "xsltproc ",
        "$",
        "(",
        ")",
        "{",
        "`",
        "'",
        "\"",
        "\\",
        "\n",
        "\t",
        "A",
        "=",
        ":",
        "é",
        "|",
        ">",
        "2",
        " ",
        "$(A)",
        "else ",
        "ifeq ",
        "word 0,",
        "\u{E000}",
        "#",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for _ in 0..300 {
        let text: String = (0..16).filter_map(|_| random.choice(pieces)).collect();
        refused +=
            usize::from(parse(&files, &format!("A=$(A)$(A)\nxsltproc {text}"), &[]).is_err());
    }
    assert_eq!(refused, 300, "none of them names a stylesheet that exists");
}
