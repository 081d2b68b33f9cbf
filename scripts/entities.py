#!/usr/bin/env python3
"""Print engine/crates/xml/src/dtd/entities.txt: the code points of DocBook 4's character entities.

Needs lxml, and a catalog that finds the DocBook XML 4.5 DTD.
"""

import os

os.environ.setdefault("XML_CATALOG_FILES", "/etc/xml/catalog")

from lxml import etree

DOCUMENT = '<!DOCTYPE para PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" "docbookx.dtd"><para/>'
PREDEFINED = {"amp", "lt", "gt", "quot", "apos"}


def main() -> None:
    parser = etree.XMLParser(load_dtd=True, resolve_entities=True, no_network=True)
    dtd = etree.fromstring(DOCUMENT, parser).getroottree().docinfo.externalDTD
    if dtd is None:
        raise SystemExit("no catalog finds the DocBook XML 4.5 DTD")
    for entity in sorted(dtd.iterentities(), key=lambda entity: entity.name or ""):
        if (entity.orig or "").startswith("&#") and entity.name not in PREDEFINED:
            print(entity.name, *(f"{ord(character):X}" for character in entity.content or ""))


if __name__ == "__main__":
    main()
