"""Checks that each folder of src/ includes only itself and the folders listed above it.

The list is the table under "Folders" in docs/architecture.md.
"""

import argparse
import re
import sys
from collections.abc import Iterator
from pathlib import Path

TABLE_PAGE = "docs/architecture.md"
SOURCE_SUFFIXES = {".c", ".h", ".inc", ".def"}
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def listed_folders(root: Path) -> list[str]:
    """In the table's order. A row such as `job/state` counts for its top folder."""
    page = (root / TABLE_PAGE).read_text(encoding="utf-8")
    section = page.partition("\n## Folders\n")[2].partition("\n## ")[0]
    return list(dict.fromkeys(re.findall(r"^\| `(\w+)", section, flags=re.MULTILINE)))


def included_folder(source: Path, file: Path, name: str) -> str | None:
    """The folder of src/ in which the compiler finds `name`; None for a header from elsewhere."""
    for directory in (file.parent, source):
        header = (directory / name).resolve()
        if header.is_file() and header.is_relative_to(source):
            return header.relative_to(source).parts[0]
    return None


def upward_includes(source: Path, folder: str, below: list[str]) -> Iterator[str]:
    for file in sorted((source / folder).rglob("*")):
        if file.suffix not in SOURCE_SUFFIXES:
            continue
        for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1):
            match = INCLUDE.match(line)
            if match and (target := included_folder(source, file, match[1])) in below:
                yield (f"{file.relative_to(source.parent)}:{number}: {folder} includes {match[1]}, "
                       f"but {target} is listed below it in {TABLE_PAGE}")


def problems(root: Path) -> Iterator[str]:
    source = root / "src"
    order = listed_folders(root)
    present = {path.name for path in source.iterdir() if path.is_dir()}

    for folder in sorted(present - set(order)):
        yield f"src/{folder} is missing from the table of folders in {TABLE_PAGE}"
    for position, folder in enumerate(order):
        if folder not in present:
            yield f"{TABLE_PAGE} lists src/{folder}, which does not exist"
        yield from upward_includes(source, folder, order[position + 1:])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, help="the top of the source tree")
    found = list(problems(parser.parse_args().root.resolve()))

    for problem in found:
        print(problem, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
