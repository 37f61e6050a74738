"""Gathers all that the site shows in one folder, laid out as the repository is: python -m manual.site FOLDER

So the pages' own relative links hold on the site too, and MkDocs can check every one.
"""

import re
import shutil
import sys
from functools import partial
from importlib import import_module
from pathlib import Path

from manual import best_known, public_names

ROOT = Path(__file__).parents[1]
PAGES = [page for pattern in ("*.md", "docs/*.md", "solvers/**/README.md") for page in sorted(ROOT.glob(pattern))]

_LINK = re.compile(r"(?<=\]\()(?!https:|#)[^)#]+")


def gather(folder: Path) -> None:
    """Fill a new folder with the pages and with the files that they link to."""
    for page in PAGES:
        text = _LINK.sub(partial(_bring_along, page, folder), page.read_text(encoding="utf-8"))
        _place(page, folder).write_text(text, encoding="utf-8")
    shutil.copytree(ROOT / "manual/assets", folder / "assets")
    best_known.write(folder / "docs")
    with (folder / "docs/api.md").open("a", encoding="utf-8") as reference:
        reference.write(_api_reference())


def _place(path: Path, folder: Path) -> Path:
    """Give the place on the site of a file of the repository, and make its folder."""
    place = folder / path.relative_to(ROOT)
    place.parent.mkdir(parents=True, exist_ok=True)
    return place


def _bring_along(page: Path, folder: Path, link: re.Match[str]) -> str:
    """Copy what a link leads to, and return the link as the site needs it. A broken one is left for MkDocs to find."""
    target = (page.parent / link[0]).resolve()
    if target.is_dir():
        _list_a_folder(target, folder)
        return f"{link[0].rstrip('/')}/index.md"
    if target.is_file() and target.suffix != ".md":
        shutil.copyfile(target, _place(target, folder))
    return link[0]


def _list_a_folder(source: Path, folder: Path) -> None:
    """A site has no listings of folders, so write one as a page."""
    lines = [f"# {source.relative_to(ROOT)}", ""]
    for file in sorted(source.rglob("*")):
        if file.is_file() and "__pycache__" not in file.parts:
            shutil.copyfile(file, _place(file, folder))
            lines.append(f"- [`{file.relative_to(source)}`]({file.relative_to(source)})")
    _place(source / "index.md", folder).write_text("\n".join(lines) + "\n", encoding="utf-8")


def _api_reference() -> str:
    """Ask mkdocstrings for each public name, under the first module that offers it."""
    lines = []
    shown: list[object] = []
    for module in map(import_module, public_names.MODULES):
        lines += ["", f"## {module.__name__}", ""]
        for name in module.__all__:
            if (value := getattr(module, name)) not in shown:
                shown.append(value)
                lines.append(f"::: {module.__name__}.{name}")
                if isinstance(value, type):
                    lines += ["    options:", f"      members: [{', '.join(public_names.members_of(value))}]"]
                lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    gather(Path(sys.argv[1]))
