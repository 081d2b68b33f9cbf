#!/usr/bin/env python3
"""Holds `recto validate` to the W3C's XML conformance suite, and lists the cases that fail.

The cases are those for a validating processor of XML 1.0, fifth edition, with namespaces.
"""

import argparse
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

ILL_FORMED = re.compile(r":\d+:\d+: .*not well-formed")


@dataclass
class Case:
    file: Path
    # "valid", "invalid" or "not-wf".
    verdict: str


def cases(suite: Path) -> Iterator[Case]:
    parser = etree.XMLParser(load_dtd=True, attribute_defaults=True, resolve_entities=True)
    index = suite / "xmlconf.xml"
    # The folder of each list is surer than the index's xml:base, which is wrong for one.
    for listing in re.findall(r'<!ENTITY \S+\s+SYSTEM "(.*)">', index.read_text(errors="replace")):
        wrapper = (
            f'<!DOCTYPE TESTSUITE SYSTEM "testcases.dtd" [<!ENTITY e SYSTEM "{listing}">]>'
            "<TESTSUITE>&e;</TESTSUITE>"
        )
        for test in etree.fromstring(wrapper, parser, base_url=str(index)).iter("TEST"):
            applies = (
                "1.1" not in test.get("RECOMMENDATION", "") + test.get("VERSION", "")
                and "5" in test.get("EDITION", "5")
                and test.get("NAMESPACE") == "yes"
                # A processor may report these or not.
                and test.get("TYPE") != "error"
            )
            if applies:
                yield Case((suite / listing).parent / test.get("URI", ""), test.get("TYPE", ""))


def judge(recto: str, file: Path) -> tuple[str, str]:
    """Recto's verdict, and the first line that it printed."""
    # Some cases are also entities of others, and would be checked as parts of those.
    command = [recto, "validate", "--main", str(file), str(file)]
    ran = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    said = ran.stdout + ran.stderr
    refusal = "not-wf" if ILL_FORMED.search(said) else "invalid"
    verdict = {0: "valid", 1: refusal}.get(ran.returncode, f"status {ran.returncode}")
    return verdict, said.partition("\n")[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recto", help="the program")
    parser.add_argument("suite", type=Path, help="the folder that has xmlconf.xml")
    arguments = parser.parse_args()
    total: Counter[str] = Counter()
    right: Counter[str] = Counter()
    for case in cases(arguments.suite):
        verdict, said = judge(arguments.recto, case.file)
        total[case.verdict] += 1
        right[case.verdict] += verdict == case.verdict
        if verdict != case.verdict:
            print(f"FAIL {case.file}: {verdict}, should be {case.verdict}. {said}")
    print(", ".join(f"{right[kind]} of {total[kind]} {kind}" for kind in sorted(total)))
    return 0 if total and right == total else 1


if __name__ == "__main__":
    sys.exit(main())
