"""A Sphinx extension that executes two chapters at a time, on Linux.

It stands in for Sphinx's option -j, which the jupyter-book command does not offer.
"""

import os
import sys

from sphinx.application import Sphinx


def vouch(app: Sphinx) -> None:
    # These do not say that they are safe, but take no part in reading the pages.
    for name in ("sphinx_multitoc_numbering", "sphinx-mathjax-offline"):
        app.extensions[name].parallel_read_safe = True


def setup(app: Sphinx) -> dict[str, bool]:
    if sys.platform == "linux":  # Sphinx forks, which is not safe everywhere
        app.parallel = 2
        app.connect("builder-inited", vouch)
        # The kernels inherit this, and so do not compete for cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return {"parallel_read_safe": True}
