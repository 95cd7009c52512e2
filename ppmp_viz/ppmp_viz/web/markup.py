"""The page's side panels, as HTML. All text from the graph is escaped."""

import math
import re
from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from ppmp_core.arrays import Array
from ppmp_core.errors import sentence
from ppmp_viz.live.panels import PANEL_RADIUS, PANELS, skill_colors
from ppmp_viz.live.shape import Moment, Shape
from ppmp_viz.palette import ROBOT, TARGET, Rgb

STYLE = """<style>
.ppmp { padding: 0 12px 10px; font-size: 14px; line-height: 1.35; overflow-wrap: anywhere;
        font-variant-numeric: tabular-nums; }
.ppmp h3 { margin: 6px 0 2px; font-size: 14px; } .ppmp p { margin: 0; }
.ppmp small { color: #aaa; font-size: 13px; } .ppmp svg { display: block; width: 100%; }
.ppmp .state { min-height: 86px; padding: 6px 10px; border-left: 6px solid; background: #fff1; }
.ppmp .state b { display: block; font-size: 18px; }
.ppmp .pair { display: grid; grid-template-columns: 1fr 1fr; gap: 10px; align-items: center; }
.ppmp table { width: 100%; table-layout: fixed; border-collapse: collapse; }
.ppmp td { padding: 2px 0; vertical-align: top; }
.mantine-Notifications-root { display: none; } /* viser's notices could cover the stop button */
.ppmp-stale { position: absolute; z-index: 9; left: 8px; right: 8px; padding: 16px; color: #000;
              background: #ffd43b; visibility: hidden; animation: ppmp-show 0s 3s forwards; }
.ppmp-report { position: fixed; inset: 0; z-index: 999; display: flex; flex-direction: column;
               background: #242424; overflow-wrap: anywhere; }
/* viser dims and disables a panel once its server has gone */
:has(.ppmp-report) { opacity: 1 !important; pointer-events: auto !important; }
.ppmp-report p { margin: 8px 16px; } .ppmp-report iframe { flex: 1; border: 0; }
@keyframes ppmp-show { to { visibility: visible; } }
</style>"""

TITLE = """<img hidden alt="" src="data:," onerror="document.title = 'PPMP'">"""
"""viser has no setting for the tab's title."""

TRIALS = 4
"""The outcomes of this many of the last are listed."""

_GREY, _AMBER = "#999", "#f0b429"
_BRIDGE = {
    "following": ("Following", "#2fbf71", "The robot is armed, and moves with the target."),
    "holding": ("Holding", _AMBER, "The robot is armed, and will move again by itself."),
    "disarmed": ("Disarmed", _GREY, "It stays still until you run: {arm}"),
    "fault": ("Stopped", "#fa5252", "To go on, run {reset} and then {arm}"),
    "": ("No word from the bridge", _AMBER, "The stop button cannot reach the robot."),
    "reporting": ("The run has ended", _GREY, "Its report is being written."),
    "ended": ("The run has ended", _GREY, "The terminal has its summary, and names any report."),
    "replay": ("Replaying a bag", _GREY, "There is no robot. The picture shows the references."),
}
_POLICY = {
    "ok": "The target is within the demonstrations.",
    "outside": "The target is unlike the demonstrations.",
    "rejected": "The last observation was refused.",
    "restarted": "The clock has gone back.",
    "no_target": "No target is in view.",
    "inactive": "The policy is not active.",
    "": "No word from the policy.",
}
_RATES = (
    ("Frames", "perception", "frames", "tracking, mean", "{:.1f} ms to track"),
    ("Targets", "ppmp", "targets", "age, mean", "{:.0f} ms old"),
    ("References", "bridge", "references", "age, mean", "{:.0f} ms old"),
    ("Commands", "bridge", "commands", "interval, worst", "gaps to {:.1f} ms"),
    ("Replies", "bridge", "replies", "round trip, mean", "after {:.1f} ms"),
    ("Joint states", "bridge", "joint states", "", ""),
)


def stale_warning(beat: int, command: str) -> str:
    """The browser shows it by itself after 3 s, unless one with another ``beat`` replaces it."""
    return (
        f'<div class="ppmp-stale" role="alert" data-beat="{beat}"><b>This page is out of date.</b> '
        "The robot may be moving, and the stop button may not reach it. "
        f"Use the robot's own stop, or run: {_code(command, 'stop')}</div>"
    )


def bridge_state(state: str, reason: str, command: str) -> str:
    """``command`` reaches this bridge from a shell, with {} for the order."""
    title, color, meaning = _BRIDGE.get(state, (state, _GREY, ""))
    if "`ppmp bridge" in reason:  # it has advice of its own
        meaning = ""
    meaning = meaning.format(arm=_code(command, "arm"), reset=_code(command, "reset"))
    why = f"<p>{escape(sentence(reason))}</p>" if reason else ""
    why = re.sub(r"`ppmp bridge (\w+)`", lambda order: _code(command, order[1]), why)
    words = f"<b>{escape(title)}</b>{why}<small>{meaning}</small>"
    return _section(f'<div class="state" role="status" style="border-color:{color}">{words}</div>')


def task(words: str, score: str, stage: str, outcomes: Mapping[int, str]) -> str:
    """``outcomes`` are by the trial's number."""
    latest = "; ".join(f"{n}: {outcomes[n]}" for n in sorted(outcomes, reverse=True)[:TRIALS])
    lines = [f"<p>{escape(words)}</p>", f"<h3>{escape(score)}</h3>" * bool(score)]
    lines += [f"<p>Now: {escape(stage)}</p>" * bool(stage)]
    lines += [f"<small>Trial {escape(latest)}</small>" * bool(latest)]
    return _section("".join(lines))


def portraits(panels: Mapping[str, Sequence[Shape]], title: str, status: str) -> str:
    planes = [
        f'<div>{_svg(name, panels[name])}<p style="text-align:center;color:{_css(rgb)}">'
        f"{name.title()}</p></div>"
        for name, rgb in (("target", TARGET), ("robot", ROBOT))
    ]
    return _section(
        f"<h3>Phase portraits{escape(f': {title}') if title else ''}</h3>"
        f"<small>Velocity against position. {escape(_POLICY.get(status, status))}</small>"
        f'<div class="pair">{"".join(planes)}</div>'
    )


def timing(dial: Sequence[Shape], moment: Moment | None, coupled: bool) -> str:
    rows = []
    if moment:
        rows = [
            ("Target's phase", f"{math.degrees(moment.target_phase):.0f}°"),
            ("Robot's phase", f"{math.degrees(moment.robot_phase):.0f}°"),
            *[("Stiffness K", f"{moment.stiffness:.1f} /s")] * coupled,
            *[("Phase shift α", f"{math.degrees(moment.shift):.0f}°")] * coupled,
        ]
    table = _table(rows, (2, 1))
    return _section(f'<h3>Timing</h3><div class="pair">{_svg("dial", dial, 1.15)}{table}</div>')


def skills(moment: Moment | None) -> str:
    bar = '<div style="height:10px;margin-top:4px;width:{:.0%};background:{}"></div>'
    rows = [
        (escape(name), f"{chance:.0%}", bar.format(chance, _css(rgb)))
        for name, chance, rgb in skill_colors(moment.chances if moment else {})
    ]
    return _section(f"<h3>Skills</h3>{_table(rows, (2, 1, 3))}") if rows else ""


def rates(figures: Mapping[str, Mapping[str, float]]) -> str:
    """``figures`` has each node's diagnostics, by its name."""
    rows = []
    for label, node, events, delay, words in _RATES:
        own = figures.get(node, {})
        rate = own.get(f"{events} [Hz]")
        if rate or (rate == 0 and events != "frames"):  # a tracker has none
            late = own.get(f"{delay} [ms]")
            rows.append((label, f"{rate:.0f} Hz", "" if late is None else words.format(late)))
    return _section(f"<h3>Rates and delays</h3>{_table(rows, (3, 2, 4))}")


def report(path: str, page: str) -> str:
    """It covers the whole window."""
    return (
        f'<div class="ppmp-report"><p>The run has ended. This report is saved as {escape(path)}</p>'
        f'<iframe title="Report" sandbox srcdoc="{escape(page)}"></iframe></div>'
    )


def remark(words: str) -> str:
    return _section(f"<small>{escape(words)}</small>")


def _code(command: str, order: str) -> str:
    return f"<code>{escape(command.format(order))}</code>"


def _section(content: str) -> str:
    return f'<div class="ppmp">{content}</div>'


def _table(rows: Sequence[Sequence[str]], widths: Sequence[int]) -> str:
    columns = "".join(f'<col style="width:{width / sum(widths):.0%}">' for width in widths)
    cells = ("".join(f"<td>{cell}</td>" for cell in row) for row in rows)
    return f"<table>{columns}{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"


def _svg(panel: str, shapes: Sequence[Shape], reach: float = 1.55) -> str:
    """Without its texts. ``reach`` is in radii of its unit circle."""
    parts = []
    for shape in shapes:
        points = 100 * (shape.points - PANELS[panel])[:, ::2] * [1, -1] / PANEL_RADIUS
        color, size = _css(shape.rgb), 150 * float(np.max(shape.size)) / PANEL_RADIUS
        if shape.kind == "SPHERE":
            (x, y), look = points[0], f'fill="{color}" stroke="#fff" stroke-width="3"'
            parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{size / 2.5:.1f}" {look}/>')
        elif shape.kind == "TRIANGLE_LIST":
            parts.append(_path(points.reshape(-1, 3, 2), f'fill="{color}"', float(shape.alpha)))
        elif not shape.text:
            ends, look = points[shape.segments], f'stroke="{color}" stroke-width="{size:.1f}"'
            if np.ndim(shape.alpha):
                fading = zip(ends[:, None], np.ravel(shape.alpha)[1:], strict=True)
                parts += [_path(each, look, alpha) for each, alpha in fading]
            else:
                parts.append(_path(ends, look, float(shape.alpha)))
    box = f"{-100 * reach:g} {-100 * reach:g} {200 * reach:g} {200 * reach:g}"
    frame = f'role="img" aria-label="{panel}" viewBox="{box}" style="max-height:{115 * reach:g}px"'
    return f"<svg {frame}>{''.join(parts)}</svg>"


def _path(pieces: Array, look: str, alpha: float) -> str:
    moves = ("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in piece) for piece in pieces.tolist())
    return f'<path d="{"".join(moves)}" {look} opacity="{alpha:.2f}"/>'


def _css(rgb: Rgb) -> str:
    return "#" + "".join(f"{round(255 * each):02x}" for each in rgb)
