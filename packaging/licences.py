#!/usr/bin/env python3
"""Write the Debian `copyright` file, and the licence texts of all that the binary holds."""

import argparse
import json
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice|^[ou]fl\b", re.IGNORECASE)
# A notice has a year or a sign. The licences' own prose about "copyright" has neither.
NOTICE = re.compile(r"^\W*(copyright\b.*(\d{4}|©|\(c\)).*)$", re.IGNORECASE | re.MULTILINE)
FOLDERS_OF_DATA = {"fonts", "licenses"}


@dataclass
class Crate:
    name: str
    version: str
    licence: str
    authors: list[str]
    repository: str | None
    texts: list[str]

    def holders(self) -> list[str]:
        notices = (match[1].strip() for text in self.texts for match in NOTICE.finditer(text))
        named = [notice for notice in notices if not re.search(r"[\[{]yyyy", notice)]
        return list(dict.fromkeys(named)) or self.authors or [f"The authors of {self.name}"]


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.check_output(command, cwd=PROJECT, encoding="utf-8")


def licence_texts(folder: Path) -> list[str]:
    files = [path for path in folder.iterdir() if LICENCE_FILE.search(path.name)]
    for inner in folder.iterdir():
        if inner.name.lower() in FOLDERS_OF_DATA and inner.is_dir():
            files += [path for path in inner.iterdir() if path.suffix in ("", ".txt")]
    return [path.read_text("utf-8", "replace").strip() for path in sorted(files) if path.is_file()]


def linked_crates() -> list[Crate]:
    """Other people's crates that the binary links on this platform."""
    tree = cargo("tree", "-p", "recto", "-e", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", "--format-version", "1"))
    return [
        Crate(
            package["name"],
            package["version"],
            package["license"],
            package["authors"],
            package["repository"],
            licence_texts(Path(package["manifest_path"]).parent),
        )
        for package in metadata["packages"]
        if package["source"] and (package["name"], f"v{package['version']}") in linked
    ]


def stanza(crate: Crate) -> str:
    if not crate.licence:
        sys.exit(f"{crate.name} {crate.version} names no licence")
    licence = re.sub(r" OR | ?/ ?", " or ", crate.licence).replace(" AND ", " and ")
    holders = "\n ".join(crate.holders())
    source = f"Comment: Source at {crate.repository}\n" if crate.repository else ""
    return (
        f"Files: crates/{crate.name}-{crate.version}/*\n"
        f"Copyright: {holders}\nLicense: {licence}\n{source}"
    )


def all_texts(crates: list[Crate]) -> str:
    """Each distinct text once, under the names of those that carry it."""
    users: dict[str, list[str]] = defaultdict(list)
    for path in sorted(PROJECT.glob("LICENSE-*")):
        users[path.read_text("utf-8").strip()].append("Recto")
    for path in sorted((PROJECT / "assets").rglob("*")):
        if LICENCE_FILE.search(path.name):
            users[path.read_text("utf-8").strip()].append(str(path.parent.relative_to(PROJECT)))
    for path in sorted((PROJECT / "assets/schemas").glob("*.ron")):
        head = [line[3:] for line in path.read_text("utf-8").splitlines() if line.startswith("//")]
        users["\n".join(head)].append(str(path.relative_to(PROJECT)))
    for crate in crates:
        for text in crate.texts:
            users[text].append(f"{crate.name} {crate.version}")
    rule = "=" * 80
    return "\n".join(f"{rule}\n{', '.join(names)}\n{rule}\n{text}\n" for text, names in users.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where `copyright` and `licences.txt` go")
    folder: Path = parser.parse_args().folder
    crates = linked_crates()
    own = (PROJECT / "packaging/copyright").read_text("utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "copyright").write_text("\n".join([own, *map(stanza, crates)]), "utf-8")
    (folder / "licences.txt").write_text(all_texts(crates), "utf-8")


if __name__ == "__main__":
    main()
