"""One self-contained HTML page. All text is escaped, and the page can load and run nothing."""

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any

from ppmp_core.io.files import PathLike, write_atomically

_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
  body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff;
         max-width: 54rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
  h1 { margin: 0 0 0.8rem; font-size: 1.5rem; }
  h2 { margin: 1.4rem 0 0; font-size: 1.2rem; }
  p { margin: 0.3rem 0; }
  .verdict { padding: 0.5rem 1rem; border-left: 0.4rem solid #1a80d9; background: #eef5fc; }
  .verdict p:first-child { font-size: 1.15rem; font-weight: 600; }
  .verdict.bad { border-color: #c43c00; background: #fdf0ea; }
  .wide { overflow-x: auto; }
  img { max-width: 100%; min-width: 38rem; }
  @media (max-width: 40rem) {
    .wide:has(img)::before { content: "Scroll sideways for the rest →"; display: block;
                             color: #666; }
  }
  table { border-collapse: collapse; margin: 0.8rem 0; font-variant-numeric: tabular-nums; }
  th, td { padding: 0.2rem 1.2rem 0.2rem 0; border-bottom: 1px solid #ddd; text-align: left;
           overflow-wrap: normal; }
</style>
"""
STYLE: dict[Any, object] = {
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "grid.alpha": 0.3,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "agg.path.chunksize": 5000,
}


class Page:
    def __init__(self, title: str) -> None:
        self._parts = [_HEAD, _tag("title", title), _tag("h1", title)]

    def text(self, *paragraphs: str) -> None:
        self._parts += [_tag("p", paragraph) for paragraph in paragraphs]

    def heading(self, text: str) -> None:
        self._parts.append(_tag("h2", text))

    def verdict(self, *paragraphs: str, bad: bool = False) -> None:
        if paragraphs:
            opening = '<div class="verdict bad">' if bad else '<div class="verdict">'
            self._parts += [opening, *(_tag("p", p) for p in paragraphs), "</div>"]

    def table(self, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        lines = [[_tag("th", cell) for cell in headings]]
        lines += [[_tag("td", cell) for cell in row] for row in rows]
        table = "\n".join(f"<tr>{''.join(line)}</tr>" for line in lines)
        self._parts.append(_wide(f"<table>\n{table}\n</table>"))

    def image(self, heading: str, caption: str, kind: str, content: bytes) -> None:
        source = f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
        picture = f'<img alt="{escape(heading)}" src="{source}">'
        self._parts += [_tag("h2", heading), _tag("p", caption), _wide(picture)]

    def figure(
        self, heading: str, caption: str, draw: Callable[..., None], *arguments: object
    ) -> None:
        """``draw`` takes a Matplotlib figure, and then the arguments."""
        import matplotlib
        from matplotlib.figure import Figure

        with matplotlib.rc_context(STYLE):
            figure, content = Figure((9, 3.4), layout="constrained"), io.BytesIO()
            draw(figure, *arguments)
            figure.savefig(content, format="png", dpi=120)
        self.image(heading, caption, "png", content.getvalue())

    def write(self, path: PathLike) -> None:
        with write_atomically(path) as file:
            file.write("\n".join([*self._parts, "</html>\n"]).encode(errors="replace"))


def _wide(markup: str) -> str:
    """On a phone it scrolls sideways, so that its text stays legible."""
    return f'<div class="wide">{markup}</div>'


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"
