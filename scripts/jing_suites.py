#!/usr/bin/env python3
"""Runs `recto validate` on the RELAX NG, datatype and regular expression suites of jing-trang.

Prints each case that goes wrong, and the counts. Exits 0 if every document case is right.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from lxml import etree  # type: ignore[import-untyped, unused-ignore]

# A document that follows this begins on line 2, so a problem on line 1 is the schema's.
PROLOG = '<?xml-model href="schema.rng"?>\n'
PATTERN_SCHEMA = """<element name="doc" xmlns="http://relaxng.org/ns/structure/1.0"
    datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes">
  <data type="string"><param name="pattern">{}</param></data>
</element>"""


@dataclass
class Case:
    schema: str
    is_correct: bool
    documents: list[tuple[str, bool]]
    """Each with whether it is valid."""
    resources: dict[str, str] = field(default_factory=dict)


def content(holder: Any) -> str:
    """The file that an element of a suite holds."""
    element = next(holder.iterchildren("*"))
    markup: str = etree.tostring(element, encoding="unicode", with_tail=False)
    return f"{holder.get('dtd', '')}{markup}"


def escaped_text(holder: Any) -> str:
    return escape(holder.text or "", {"\r": "&#13;"})


def resources(parent: Any, folder: str = "") -> dict[str, str]:
    files = {folder + file.get("name"): content(file) for file in parent.iterchildren("resource")}
    for inner in parent.iterchildren("dir"):
        files |= resources(inner, f"{folder}{inner.get('name')}/")
    return files


def schema_cases(suite: Any) -> Iterator[Case]:
    for case in suite.iter("testCase"):
        schema = next(case.iterchildren("correct", "incorrect"))
        documents = [
            (content(it), it.tag == "valid") for it in case.iterchildren("valid", "invalid")
        ]
        yield Case(content(schema), schema.tag == "correct", documents, resources(case))


def pattern_cases(suite: Any) -> Iterator[Case]:
    for case in suite.iter("testCase"):
        pattern = next(case.iterchildren("correct", "incorrect"))
        texts = case.iterchildren("valid", "invalid")
        documents = [(f"<doc>{escaped_text(it)}</doc>", it.tag == "valid") for it in texts]
        yield Case(
            PATTERN_SCHEMA.format(escaped_text(pattern)), pattern.tag == "correct", documents
        )


def suites(checkout: Path) -> dict[str, list[Case]]:
    datatypes = checkout / "mod/xsd-datatype/test"
    to_schemas = etree.XSLT(etree.parse(datatypes / "xsdtest.xsl"))
    return {
        "spectest": list(
            schema_cases(etree.parse(checkout / "mod/rng-validate/test/spectest.xml"))
        ),
        "xsdtest": list(schema_cases(to_schemas(etree.parse(datatypes / "xsdtest.xml")))),
        "regextest": list(pattern_cases(etree.parse(checkout / "mod/regex/test/regextest.xml"))),
    }


def write(case: Case, folder: Path) -> list[Path]:
    """Gives the documents, after one that only shows whether the schema is accepted."""
    texts = ["<probe/>", *(text for text, _ in case.documents)]
    documents = {f"{number}.xml": PROLOG + text for number, text in enumerate(texts)}
    for name, text in ({"schema.rng": case.schema} | case.resources | documents).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in documents]


def run(name: str, cases: list[Case], recto: Path, folder: Path) -> bool:
    paths = [write(case, folder / str(number)) for number, case in enumerate(cases)]
    command = [str(recto), "validate", *(str(path) for documents in paths for path in documents)]
    ran = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=False)
    if ran.returncode not in (0, 1):
        sys.exit(f"recto ended with status {ran.returncode}")
    invalid: set[Path] = set()
    schema_faults: defaultdict[int, str] = defaultdict(str)
    for line in ran.stdout.splitlines():
        if line.startswith(str(folder)):
            file, line_number, _, message = line.split(":", 3)
            if file.endswith(".xml") and line_number != "1":
                invalid.add(Path(file))
            else:
                schema_faults[int(Path(file).relative_to(folder).parts[0])] = message
    right_schemas = 0
    right_documents = 0
    for number, case in enumerate(cases):
        fault = schema_faults[number]
        if case.is_correct != bool(fault):
            right_schemas += 1
        else:
            print(f"FAIL {name} {number}:{fault or ' accepted'}: {' '.join(case.schema.split())}")
        for path, (text, is_valid) in zip(paths[number][1:], case.documents):
            if not fault and is_valid != (path in invalid):
                right_documents += 1
            else:
                print(f"FAIL {name} {number}: {'valid' if is_valid else 'invalid'}: {text!r}")
    documents = sum(len(case.documents) for case in cases)
    print(
        f"{name}: {right_documents} of {documents} documents, {right_schemas} of {len(cases)} schemas"
    )
    return right_documents == documents


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recto", type=Path, help="the binary")
    parser.add_argument("checkout", type=Path, help="a copy of github.com/relaxng/jing-trang")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        verdicts = [
            run(name, cases, options.recto, Path(folder).resolve() / name)
            for name, cases in suites(options.checkout).items()
        ]
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
