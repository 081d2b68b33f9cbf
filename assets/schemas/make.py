#!/usr/bin/env python3
"""Writes DocBook's content models as the RON that `engine/crates/schema/src/grammar` reads.

Needs lxml, the schemas of Debian's docbook-xml and docbook5-xml packages, and `docbook.rng` and
`assembly.rng` of DocBook 5.1 and 5.2.1, from https://cdn.docbook.org/schema/.
"""

from __future__ import annotations

import argparse
import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lxml import etree  # type: ignore[import-untyped, unused-ignore]

FORMAT_VERSION = 1
RELAX_NG = "{http://relaxng.org/ns/structure/1.0}"
XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
DOCBOOK_NAMESPACE = "http://docbook.org/ns/docbook"
LISTS = {"Choice", "Group", "Interleave"}
# A shorter rule takes less room spelled out than named.
WORTH_SHARING = 80

NOTICE = """\
// Made by make.py from the {source}; do not edit. This is a variant of DocBook, not DocBook itself.
//
// DocBook is Copyright {years} HaL Computer Systems, Inc., O'Reilly & Associates, Inc.,
// ArborText, Inc., Fujitsu Software Corporation, Norman Walsh, Sun Microsystems, Inc., and the
// Organization for the Advancement of Structured Information Standards (OASIS).
//
// Permission to use, copy, modify and distribute the DocBook {kind} and its accompanying
// documentation for any purpose and without fee is hereby granted in perpetuity, provided that the
// above copyright notice and this paragraph appear in all copies. The copyright holders make no
// representation about the suitability of the {kind} for any purpose. It is provided "as is"
// without expressed or implied warranty.
"""


@dataclass(frozen=True)
class Rule:
    """A variant of the engine's `Rule`. `label` is its leading arguments, already as RON."""

    kind: str
    label: str = ""
    parts: tuple[Rule, ...] = ()

    def __str__(self) -> str:
        if self.kind == "Choice" and all(part.kind == "Ref" for part in self.parts):
            return f"OneOf([{','.join(part.label for part in self.parts)}])"
        if self.kind == "Choice" and all(part.kind == "Token" for part in self.parts):
            return f"Tokens([{','.join(part.label for part in self.parts)}])"
        references = tuple(part for part in self.parts if part.kind == "Ref")
        if self.kind == "Choice" and len(references) > 2:
            others = (part for part in self.parts if part.kind != "Ref")
            return str(Rule("Choice", parts=(*others, Rule("Choice", parts=references))))
        inner = ",".join(map(str, self.parts))
        arguments = ",".join(
            filter(None, [self.label, f"[{inner}]" if self.kind in LISTS else inner])
        )
        return f"{self.kind}({arguments})" if arguments else self.kind

    def walk(self) -> Iterator[Rule]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def rewritten(self, change: Callable[[Rule], Rule]) -> Rule:
        """This rule with `change` applied to each of its parts."""
        parts = tuple(map(change, self.parts))
        return combine(self.kind, parts) if self.kind in LISTS else replace(self, parts=parts)


Rules = dict[str, Rule]


def reference(name: str) -> Rule:
    return Rule("Ref", json.dumps(name))


def combine(kind: str, rules: Iterable[Rule]) -> Rule:
    """A choice, group or interleave, flattened and without the parts that change nothing."""
    neutral = Rule("NotAllowed" if kind == "Choice" else "Empty")
    parts = [p for r in rules for p in (r.parts if r.kind == kind else [r]) if p != neutral]
    if len(parts) > 1:
        return Rule(kind, parts=tuple(parts))
    return parts[0] if parts else neutral


def dtd_content(model: Any) -> Rule:
    if model.type == "pcdata":
        rule = Rule("Text")
    elif model.type == "element":
        rule = reference(model.name)
    else:
        kind = "Group" if model.type == "seq" else "Choice"
        rule = combine(kind, [dtd_content(model.left), dtd_content(model.right)])
    repeat = {"opt": "Optional", "mult": "ZeroOrMore", "plus": "OneOrMore"}.get(model.occur)
    return Rule(repeat, parts=(rule,)) if repeat else rule


def dtd_attribute(declaration: Any) -> Rule:
    if declaration.default == "fixed":
        value = Rule("Token", json.dumps(declaration.default_value))
    elif declaration.values():
        value = combine("Choice", [Rule("Token", json.dumps(v)) for v in declaration.values()])
    elif declaration.type == "cdata":
        value = Rule("Text")
    else:
        value = Rule("Data", f"{json.dumps(declaration.type.upper())},[]")
    name = ":".join(filter(None, [declaration.prefix, declaration.name]))
    rule = Rule("Attribute", f"Plain({json.dumps(name)})", (value,))
    return rule if declaration.default == "required" else Rule("Optional", parts=(rule,))


def read_dtd(path: Path) -> Rules:
    elements: list[Any] = list(etree.DTD(str(path)).iterelements())
    elements.sort(key=lambda element: element.name)
    owners: defaultdict[Rule, list[str]] = defaultdict(list)
    for element in elements:
        for declaration in element.iterattributes():
            owners[dtd_attribute(declaration)].append(element.name)
    # The parser has expanded the DTD's attribute sets: those that always go together are one again.
    sets: defaultdict[tuple[str, ...], list[Rule]] = defaultdict(list)
    for attribute in sorted(owners, key=str):
        sets[tuple(owners[attribute])].append(attribute)
    rules: Rules = {"start": combine("Choice", [reference(element.name) for element in elements])}
    attributes: defaultdict[str, list[Rule]] = defaultdict(list)
    for number, (names, members) in enumerate(sets.items()):
        rules[f"attributes.{number}"] = combine("Group", members)
        for name in names:
            attributes[name].append(reference(f"attributes.{number}"))
    for element in elements:
        content = Rule("Empty") if element.type == "empty" else dtd_content(element.content)
        body = combine("Group", [*attributes[element.name], content])
        rules[element.name] = Rule("Element", f"Own({json.dumps(element.name)})", (body,))
    return rules


def rng_children(node: Any) -> list[Any]:
    return list(node.iterchildren(f"{RELAX_NG}*"))


def rng_names(node: Any) -> str:
    kind = etree.QName(node).localname
    excepted = ",".join(rng_names(n) for e in rng_children(node) for n in rng_children(e))
    if kind == "anyName":
        return f"Any([{excepted}])"
    if kind == "nsName":
        return f"Within({json.dumps(node.get('ns', DOCBOOK_NAMESPACE))},[{excepted}])"
    raise ValueError(f"line {node.sourceline}: unexpected name class {kind}")


def rng_pattern(node: Any) -> Rule:
    kind, children = etree.QName(node).localname, rng_children(node)
    variant = kind[0].upper() + kind[1:]
    if kind == "ref":
        return reference(node.get("name").removeprefix("db."))
    if kind == "value":
        return Rule(
            "Exact" if node.get("type") == "string" else "Token",
            json.dumps(node.text or ""),
        )
    if kind == "data":
        facets = ",".join(f"({json.dumps(p.get('name'))},{json.dumps(p.text)})" for p in children)
        return Rule("Data", f"{json.dumps(node.get('type'))},[{facets}]")
    if kind in ("empty", "text", "notAllowed"):
        return Rule(variant)
    if variant in LISTS:
        return combine(variant, map(rng_pattern, children))
    if kind in ("optional", "zeroOrMore", "oneOrMore"):
        return Rule(variant, parts=(combine("Group", map(rng_pattern, children)),))
    if kind not in ("element", "attribute"):
        raise ValueError(f"line {node.sourceline}: unexpected pattern {kind}")
    prefix, _, local = node.get("name", "").rpartition(":")
    if not local:
        names = rng_names(children.pop(0))
    elif prefix:
        uri = XML_NAMESPACE if prefix == "xml" else node.nsmap[prefix]
        names = f"In({json.dumps(uri)},{json.dumps(local)})"
    else:
        names = f"{'Own' if kind == 'element' else 'Plain'}({json.dumps(local)})"
    body = combine("Group", map(rng_pattern, children)) if children else Rule("Text")
    return Rule(variant, names, (body,))


def read_rng(path: Path) -> Rules:
    rules: Rules = {}
    for node in etree.parse(str(path)).iter(f"{RELAX_NG}start", f"{RELAX_NG}define"):
        name = node.get("name", "start").removeprefix("db.")
        if name in rules:
            raise ValueError(f"line {node.sourceline}: {name} is defined twice")
        rules[name] = combine("Group", map(rng_pattern, rng_children(node)))
    # Any element may be the root of a file, since any may be included from one.
    roots = [name for name in reachable(rules) if rules[name].label.startswith("Own(")]
    return rules | {"start": combine("Choice", map(reference, roots))}


def reachable(rules: Rules) -> list[str]:
    """The names of the rules that the start leads to, the nearest first."""
    names = ["start"]
    for name in names:
        labels = (part.label for part in rules[name].walk() if part.kind == "Ref")
        names += [found for found in dict.fromkeys(map(json.loads, labels)) if found not in names]
    return names


def copyright_years(path: Path) -> str:
    found = re.search(r"Copyright (\d{4}-\d{4})", path.read_text(encoding="utf-8"))
    if not found:
        raise ValueError(f"{path} has no copyright notice")
    return found[1]


def inline(rules: Rules) -> Rules:
    """Spells out each rule that is used once or is trivial, elements aside."""
    uses = Counter(part for rule in rules.values() for part in rule.walk())
    spelled = {
        reference(name): rule
        for name, rule in rules.items()
        if name != "start"
        and rule.kind != "Element"
        and (uses[reference(name)] <= 1 or not rule.parts)
    }

    def expand(rule: Rule) -> Rule:
        return expand(spelled[rule]) if rule in spelled else rule.rewritten(expand)

    return {name: expand(rule) for name, rule in rules.items() if reference(name) not in spelled}


def share(rules: Rules) -> Rules:
    """Names each long rule that occurs more than once."""
    uses = Counter(part for rule in rules.values() for part in rule.walk())
    names: dict[Rule, str] = {}
    shared: Rules = {}

    def shorten(rule: Rule) -> Rule:
        if uses[rule] < 2 or len(str(rule)) < WORTH_SHARING:
            return rule.rewritten(shorten)
        if rule not in names:
            names[rule] = f"shared.{len(names)}"
            shared[names[rule]] = rule.rewritten(shorten)
        return reference(names[rule])

    return {name: rule.rewritten(shorten) for name, rule in rules.items()} | shared


def write(path: Path, notice: str, title: str, namespace: str | None, rules: Rules) -> None:
    rules = inline(share(inline(rules)))
    start = rules.pop("start")
    lines = [
        f"{notice}(",
        f"version: {FORMAT_VERSION},",
        f"title: {json.dumps(title)},",
        f"namespace: {f'Some({json.dumps(namespace)})' if namespace else 'None'},",
        f"start: {start},",
        "rules: {",
        *(f"{json.dumps(name)}:{rule}," for name, rule in sorted(rules.items())),
        "},\n)\n",
    ]
    path.write_text("\n".join(lines), encoding="utf-8")


def write_from_rng(path: Path, source: Path, title: str) -> None:
    years = copyright_years(source)
    notice = NOTICE.format(source=f"{title} RELAX NG schema", years=years, kind="schema")
    write(path, notice, title, DOCBOOK_NAMESPACE, read_rng(source))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rng51", type=Path, help="the folder of DocBook 5.1's RELAX NG schemas")
    parser.add_argument("rng52", type=Path, help="the folder of DocBook 5.2.1's")
    parser.add_argument("--schemas", type=Path, default=Path("/usr/share/xml/docbook/schema"))
    options = parser.parse_args()
    schemas: Path = options.schemas
    here = Path(__file__).parent
    notice = NOTICE.format(source="DocBook XML 4.5 DTD", years="1992-2006", kind="XML DTD")
    rules = read_dtd(schemas / "dtd/4.5/docbookx.dtd")
    write(here / "docbook-4.5.ron", notice, "DocBook 4.5", None, rules)
    write_from_rng(here / "docbook-5.0.ron", schemas / "rng/5.0/docbook.rng", "DocBook 5.0")
    for version, folder in [("5.1", options.rng51), ("5.2", options.rng52)]:
        for name, title in [("docbook", "DocBook"), ("assembly", "DocBook Assembly")]:
            path = here / f"{name}-{version}.ron"
            write_from_rng(path, folder / f"{name}.rng", f"{title} {version}")


if __name__ == "__main__":
    main()
