"""A Sphinx extension that keeps the fields of named tuples off the reference page.

Their signatures already list them, and Python describes each as "Alias for field
number 0".
"""

from sphinx.application import Sphinx


def skip(
    _app: Sphinx, _what: str, _name: str, member: object, *_: object
) -> bool | None:
    return str(member.__doc__).startswith("Alias for field") or None


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("autodoc-skip-member", skip)
    return {"parallel_read_safe": True}
