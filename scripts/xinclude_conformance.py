#!/usr/bin/env python3
"""Holds `recto transform --xinclude` to the W3C's XInclude suite, and lists the cases that fail.

A case that is an error must be reported. Any other must give its result without a word, except
for `xml:base`, which Recto leaves out for a file in the same folder, as libxml2 does.
"""

import argparse
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from lxml import etree

COPY = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:template match="/"><xsl:copy-of select="/"/></xsl:template></xsl:stylesheet>"""
BASE = "{http://www.w3.org/XML/1998/namespace}base"


def canonical(xml: bytes, place: Path) -> bytes:
    parser = etree.XMLParser(load_dtd=True, resolve_entities=True, collect_ids=False)
    tree = etree.fromstring(xml, parser, base_url=str(place)).getroottree()
    etree.strip_attributes(tree, BASE)
    # A fallback keeps the declarations of its include, which nothing in it may use.
    return etree.tostring(tree, method="c14n", exclusive=True)


def failure(command: list[str], source: Path, expected: Path | None) -> str | None:
    """Why a case fails. `expected` is `None` for one that is an error."""
    ran = subprocess.run([*command, source], capture_output=True, check=False)
    said = ran.stderr.decode(errors="replace").partition("\n")[0]
    if expected is None:
        return None if said else "nothing is reported"
    if said:
        return said
    is_same = canonical(ran.stdout, source) == canonical(expected.read_bytes(), expected)
    return None if is_same else "the result differs"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recto", help="the program")
    parser.add_argument("suite", type=Path, help="the folder that has testdescr.xml")
    parser.add_argument("--allow", type=int, default=0, help="how many cases may fail")
    arguments = parser.parse_args()
    total: Counter[str] = Counter()
    right: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        sheet = Path(scratch, "copy.xsl")
        sheet.write_text(COPY)
        command = [arguments.recto, "transform", "--xinclude", str(sheet)]
        for group in etree.parse(arguments.suite / "testdescr.xml").iter("testcases"):
            folder = arguments.suite / group.get("basedir", "")
            for case in group.iter("testcase"):
                kind = case.get("type", "")
                expected = folder / case.findtext("output", "") if kind == "success" else None
                why = failure(command, folder / case.get("href", ""), expected)
                total[kind] += 1
                right[kind] += why is None
                if why:
                    print(f"FAIL {case.get('id')} ({case.get('href')}): {why}")
    print(", ".join(f"{right[kind]} of {total[kind]} {kind}" for kind in sorted(total)))
    return 0 if total and total.total() - right.total() <= arguments.allow else 1


if __name__ == "__main__":
    sys.exit(main())
