"""Hooks for MkDocs, by which a search for a flag, a rule or an instance finds its row in the table that explains it."""

import json
import re
from pathlib import Path
from typing import Any

from harness.sets import catalogue

_PAGES = ("docs/commands.html", "docs/rules.html", "docs/sets.html")
_ROW = re.compile(r"<tr>\s*<td>((?:<code>[^<]*</code>(?:, )?)+)</td>(.*?)</tr>", re.DOTALL)
_BOOST = 10

_rows: dict[str, dict[str, object]] = {}  # by location


def on_page_content(html: str, page: Any, **_: object) -> str:
    """Give an anchor to the first row that begins with each name."""
    seen = set()

    def anchored(row: re.Match[str]) -> str:
        names = re.findall("<code>([^< ]*)", row[1])
        if names[0] in seen:
            return row[0]
        seen.add(names[0])
        anchor = f"name-{names[0].lstrip('-')}"
        meaning = max(re.findall("<td.*?>(.*?)</td>", row[2], re.DOTALL), key=len)
        paragraphs = [re.sub("<.*?>", "", meaning)]
        if page.url == "docs/sets.html" and names[0] in catalogue.SETS:
            paragraphs += [entry.name for entry in catalogue.entries(names[0])]
        text = "".join(f"<p>{each}</p>" for each in paragraphs)
        _rows[f"{page.url}#{anchor}"] = {"title": ", ".join(names), "text": text, "boost": _BOOST}
        return row[0].replace("<tr>", f'<tr id="{anchor}">', 1)

    return _ROW.sub(anchored, html) if page.url in _PAGES else html


def on_post_build(config: Any) -> None:
    """Add those rows to the index. The long lists of best-known values would only bury them."""
    path = Path(config.site_dir, "search/search_index.json")
    index = json.loads(path.read_text(encoding="utf-8"))
    index["docs"] = [each for each in index["docs"] if not each["location"].startswith("docs/best-known/")]
    index["docs"] += [{"location": location, **row} for location, row in _rows.items()]
    path.write_text(json.dumps(index), encoding="utf-8")
