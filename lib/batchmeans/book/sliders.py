"""Figures with a slider, made of frames drawn in advance so that they need no network."""

import base64
import html
import io
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import display
from PIL import Image

_SHOW_FRAME = (
    "const box = this.closest('.slider'), frames = box.querySelectorAll('img');"
    "frames.forEach((frame, i) => { frame.hidden = i != this.value; });"
    "const text = frames[this.value].dataset.label;"
    "box.querySelector('output').value = text; this.setAttribute('aria-valuetext', text);"
)


def slider(
    draw: Callable[[Any], None], values: Sequence[Any], name: str, start: Any, alt: str
) -> None:
    """Show the figure that ``draw(value)`` makes, with a slider over ``values``.

    ``draw`` starts its own figure, does not show it, and should fix its axis limits. In print,
    or without JavaScript, the reader sees the frame for ``start``.
    """
    first = list(values).index(start)
    frames = [_render(draw, value) for value in values]
    labels = [html.escape(f"{name} = {value}") for value in values]
    images = "".join(
        f'<img src="data:image/png;base64,{frame}" data-label="{label}" '
        f'alt="{html.escape(alt)} ({label})"{"" if i == first else " hidden"}>'
        for i, (frame, label) in enumerate(zip(frames, labels, strict=True))
    )
    control = (
        f'<label>Drag to change <input type="range" min="0" max="{len(frames) - 1}" '
        f'value="{first}" autocomplete="off" aria-label="{html.escape(name)}" '
        f'oninput="{_SHOW_FRAME}"><output>{labels[first]}</output></label>'
    )
    page = f'<div class="slider">{images}{control}</div>'
    display({"text/html": page, "image/png": frames[first]}, raw=True)  # type: ignore[no-untyped-call]


def _render(draw: Callable[[Any], None], value: Any) -> str:
    """One frame as a base64 PNG, with a reduced palette to keep the notebook small."""
    draw(value)
    full, small = io.BytesIO(), io.BytesIO()
    plt.savefig(full, format="png")
    plt.close()
    image = Image.open(full).convert("RGB")
    image.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, "png")
    return base64.b64encode(small.getvalue()).decode()
