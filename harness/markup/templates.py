"""Fills the templates in `web`. Each page becomes one file, with its styles and scripts inside it."""

from functools import cache
from pathlib import Path

import jinja2

from harness.markup.escaping import printable

_FOLDER = Path(__file__).parent / "web"


def render(template: str, **values: object) -> str:
    """Every value is escaped, unless the template marks it as safe."""
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_shown,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals["file"] = lambda name: (_FOLDER / name).read_text(encoding="utf-8")
    return environment


def _shown(value: object) -> object:
    """HTML has no way to write a control code. Markup is a subclass of `str`, and is left as it is."""
    return printable(value) if type(value) is str else value
