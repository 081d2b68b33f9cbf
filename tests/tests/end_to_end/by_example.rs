//! `recto infer` and `recto refine`.

use crate::sandbox::{Sandbox, root_sheet, sheet};

const PEOPLE: &str = "<all><one><home>Oslo</home><work>Oslo</work></one>\
                      <one><home>Rome</home><work>Rome</work></one></all>";

fn towns() -> Sandbox {
    Sandbox::new(&[
        ("people.xml", PEOPLE),
        ("towns.html", "<ul><li>Oslo<li>Rome</ul>"),
        ("other.xml", "<all><one><home>Bern</home><work>Graz</work></one></all>"),
    ])
}

/// What the stylesheet that these options infer makes of the other document.
fn on_other(sandbox: &Sandbox, options: &str) -> String {
    let inferred = sandbox.run(&format!("infer people.xml towns.html{options}")).succeeded();
    sandbox.write("inferred.xsl", &inferred.stdout);
    sandbox.run("transform inferred.xsl other.xml").succeeded().stdout
}

#[test]
fn the_pairs_that_are_shown_can_be_edited_and_given_back() {
    let sandbox = towns();
    assert_eq!(on_other(&sandbox, ""), "<ul><li>Bern</li></ul>");
    let pairs = sandbox.run("infer people.xml towns.html --show-pairs").succeeded().stdout;
    sandbox.write("pairs.ron", &pairs.replace("home", "work"));
    assert_eq!(on_other(&sandbox, " --pairs pairs.ron"), "<ul><li>Graz</li></ul>");
}

#[test]
fn steps_are_shown_in_the_order_given() {
    let ran = towns().run("infer people.xml towns.html --steps --order context,structure,melt");
    let ran = ran.succeeded();
    let steps: Vec<&str> = ran.stderr.lines().filter(|line| line.starts_with("===")).collect();
    assert!(steps[0].ends_with("Generation") && steps[1].ends_with("Context"), "{steps:?}");
    assert!(!ran.stderr.contains("Generalize") && ran.stdout.contains("one[2]"));
}

#[test]
fn bad_requests_are_refused_with_a_reason() {
    let sandbox = towns();
    sandbox.write("alien.xml", "<p>\n<b>Good morning</b></p>");
    sandbox.write("broken.xml", "<all>\n<one></all>");
    sandbox.run("infer people.xml alien.xml").assert_failed(1, "alien.xml:2:4");
    sandbox.run("infer broken.xml towns.html").assert_failed(6, "broken.xml:2:");
    sandbox.run("infer people.xml towns.html other.xml").assert_failed(1, "needs a TARGET");
    sandbox.run("infer people.xml towns.html --without fold").assert_failed(1, "“fold”");
}

#[test]
fn refine_minds_the_modules_that_are_imported() {
    let orphan = "<xsl:template match='one'><xsl:apply-templates/></xsl:template>";
    let sandbox = Sandbox::new(&[
        ("alone.xsl", &sheet(orphan)),
        ("layer.xsl", &sheet(&format!("<xsl:import href='base.xsl'/>{orphan}"))),
        ("base.xsl", &sheet("<xsl:template match='*'/>")),
        ("plain.xsl", &root_sheet("<p/>")),
    ]);
    assert!(!sandbox.run("refine alone.xsl").succeeded().stdout.contains("xsl:template"));
    assert_eq!(sandbox.run("refine layer.xsl").succeeded().stdout, sandbox.read("layer.xsl"));
    sandbox.run("refine plain.xsl --order generalize").assert_failed(5, "needs an example");
}
