"""The directives ``{wave}`` and ``{explorer}``. icefish computes here; the scripts only draw."""

import hashlib
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from icefish import COLD_WATER, Disc, LineMode, Strip, critical_bond, solve, solve_damped
from icefish.method.section import HALF_WIDTH, HEIGHT, Section
from icefish.support.animation import SWING
from icefish.support.checks import Array
from icefish.thick import water_for
from press.run.store import STORE, inputs

MOBILITY = 1.0
DRAFTS = (0, 0.1, 0.3)
_KINDS: dict[str, type[Strip | Disc]] = {"strip": Strip, "disc": Disc}
_SLIDER = """<div class="icefish-slider"><label for="bond">Bo</label>
<span><input id="bond" type="range" min="0" step="1">{}</span></div>"""
_PICTURE = """<svg role="img" aria-label="A section through the hole. Particles of water swing
under the hole and under the ice. Above, a graph of the surface's height rocks, and a dot rides on
the high spot."></svg>"""
_BUTTON = '<button type="button">Pause</button>'
_WAVE = f"""
<div class="icefish-explorer icefish-wave" data-script="front">
<p id="readout"></p>{_PICTURE}
<div class="icefish-controls">{_BUTTON}{_SLIDER.format('<span class="icefish-mark"></span>')}</div>
<p class="icefish-note">A round hole, cut through the middle.
The orange dot is the high spot.</p>
</div>
"""
_EXPLORER = f"""
<div class="icefish-explorer icefish-wave" data-script="explorer">
<div class="icefish-controls">
<label>Hole <select id="hole"><option value="disc">disc</option>
<option value="strip">strip</option></select></label>
<label>Edge <select id="law"><option value="free">free</option>
<option value="pinned">pinned</option>
<option value="hocking">Hocking, Γ = {MOBILITY:g}</option></select></label>
<label>Draft <select id="draft">
{"".join(f"<option>{d:g}</option>" for d in DRAFTS)}</select></label>
{_BUTTON}{_SLIDER.format("")}
</div>
<p id="readout" aria-live="polite"></p>{_PICTURE}
<div class="icefish-plots"><div id="profile"></div><div id="spots"></div>
<div id="frequencies"></div></div>
<noscript>The explorer needs JavaScript. The figure below shows the same story.</noscript>
</div>
"""


def waves(hole: Strip | Disc, modes: Sequence[LineMode]) -> tuple[object, list[object]]:
    """What wave.js draws: one section, and the weights of each of `modes`, with its crest at 1."""
    length = min(len(mode.series) for mode in modes)
    series = np.array([mode.series[:length] / mode.profile(mode.high_spot()) for mode in modes])
    section = Section(water_for(hole, modes[0].family, 1), series, points=40)

    def short(values: Array) -> object:
        return values.round(4).tolist()

    drawn = {
        "side": HALF_WIDTH,
        "height": HEIGHT,
        "swing": SWING,
        "bottom": section.bottom,
        "draft": section.draft,
        "x": short(section.x),
        "heights": short(section.heights),
        "rest": {"x": short(section.particles.real), "z": short(section.particles.imag)},
        "moves": {"x": short(section.moves.real), "z": short(section.moves.imag)},
    }
    return drawn, [
        {
            "real": short(weights.real),
            "imag": short(weights.imag),
            "spot": mode.high_spot(),
            "decay": mode.frequency.imag / mode.frequency.real,
        }
        for mode, weights in zip(modes, section.weights)
    ]


def front() -> dict[str, Any]:
    """The disc's lowest mode, on a grid of Bond numbers."""
    bonds = np.geomspace(1, 1000, 31)
    section, modes = waves(Disc(1), [solve(Disc(1), bond, 1)[0] for bond in bonds])
    millimetres = 1000 * np.sqrt(bonds / COLD_WATER.bond(radius=1))
    scale = {"bonds": bonds.tolist(), "radii": millimetres.tolist()}
    return scale | {"critical": critical_bond(Disc(1)), "section": section, "modes": modes}


def explorer() -> dict[str, Any]:
    """The fundamental mode of each hole, draft and edge law, on a grid of Bond numbers."""
    bonds, x = np.geomspace(0.1, 1000, 41), np.sin(np.linspace(0, math.pi / 2, 50))
    result: dict[str, Any] = {"bonds": bonds.tolist(), "x": x.round(5).tolist()}
    holes = [(f"{name} {d:g}", kind(draft=d)) for name, kind in _KINDS.items() for d in DRAFTS]
    for name, hole in holes:
        laws: dict[str, Sequence[LineMode]] = {
            "free": [solve(hole, bond, 1)[0] for bond in bonds],
            "pinned": [solve(hole, bond, 1, edge="pinned")[0] for bond in bonds],
            "hocking": [solve_damped(hole, bond, MOBILITY, 1)[0] for bond in bonds],
        }
        star = critical_bond(hole)
        section, moving = waves(hole, [mode for modes in laws.values() for mode in modes])
        result[name] = {"critical": star if star != math.inf else None, "section": section}
        for i, (law, modes) in enumerate(laws.items()):
            heights = [np.abs(mode.profile(np.r_[x, mode.high_spot()])) for mode in modes]
            result[name][law] = {
                "profiles": [(h[:-1] / h[-1]).round(3).tolist() for h in heights],
                "modes": moving[i * len(bonds) : (i + 1) * len(bonds)],
                "spots": [mode.high_spot() for mode in modes],
                "frequencies": [mode.frequency.real for mode in modes],
                "decays": [mode.frequency.imag for mode in modes],
            }
    return result


class Markup(SphinxDirective):
    """The controls and the empty pictures."""

    def run(self) -> list[nodes.Node]:
        return [nodes.raw("", _WAVE if self.name == "wave" else _EXPLORER, format="html")]


def add_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Give the scripts and data to the pages that have a wave, and to no other."""
    for name, compute in {"front": front, "explorer": explorer}.items():
        if f'data-script="{name}"' not in context.get("body", ""):
            continue
        digest = hashlib.sha256(Path(__file__).read_bytes() + inputs().encode()).hexdigest()[:16]
        saved = STORE / "full" / f"{name}-{digest}.json"
        if not saved.exists():
            saved.parent.mkdir(parents=True, exist_ok=True)
            saved.write_text(json.dumps(compute(), separators=(",", ":")))
        code = [
            Path(__file__).with_name(f"{part}.js").read_text("utf-8") for part in ("wave", name)
        ]
        script = Path(app.outdir, "_static", f"icefish-{name}.js")
        script.parent.mkdir(exist_ok=True)
        script.write_text("\n".join([f"const ICEFISH = {saved.read_text()};", *code]), "utf-8")
        app.add_js_file(script.name, loading_method="defer")


def setup(app: Sphinx) -> None:
    """Register the directives."""
    app.add_directive("wave", Markup)
    app.add_directive("explorer", Markup)
    app.connect("html-page-context", add_scripts)
