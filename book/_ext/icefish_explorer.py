"""The ``{explorer}`` directive. icefish computes everything here; explorer.js only draws it."""

import hashlib
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from docutils import nodes
from icefish_freshness import inputs
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from icefish import Disc, LineMode, Strip, critical_bond, solve, solve_damped

MOBILITY = 1.0
DRAFTS = (0, 0.1, 0.3)
_KINDS: dict[str, type[Strip | Disc]] = {"strip": Strip, "disc": Disc}
_MARKUP = f"""
<div class="icefish-explorer">
<div class="icefish-controls">
<label>Hole <select id="hole"><option value="disc">disc</option>
<option value="strip">strip</option></select></label>
<label>Edge <select id="law"><option value="free">free</option>
<option value="pinned">pinned</option>
<option value="hocking">Hocking, Γ = {MOBILITY:g}</option></select></label>
<label>Draft <select id="draft">
{"".join(f"<option>{d:g}</option>" for d in DRAFTS)}</select></label>
<label class="icefish-slider">Bo <input id="bond" type="range" min="0" step="1"></label>
</div>
<p id="readout" aria-live="polite"></p>
<div class="icefish-plots"><div id="profile"></div><div id="spots"></div>
<div id="frequencies"></div></div>
<noscript>The explorer needs JavaScript. The figure below shows the same story.</noscript>
</div>
"""


def data() -> dict[str, Any]:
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
        result[name] = {"critical": star if star != math.inf else None}
        for law, modes in laws.items():
            heights = [np.abs(mode.profile(np.r_[x, mode.high_spot()])) for mode in modes]
            result[name][law] = {
                "profiles": [(h[:-1] / h[-1]).round(3).tolist() for h in heights],
                "spots": [mode.high_spot() for mode in modes],
                "frequencies": [mode.frequency.real for mode in modes],
                "decays": [mode.frequency.imag for mode in modes],
            }
    return result


class Explorer(SphinxDirective):
    """The controls and the empty plots."""

    def run(self) -> list[nodes.Node]:
        return [nodes.raw("", _MARKUP, format="html")]


def add_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Give the scripts and data to the page that has an explorer, and to no other."""
    if 'class="icefish-explorer"' not in context.get("body", ""):
        return
    digest = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()[:8]
    saved = Path(app.doctreedir, f"explorer-{inputs()}-{digest}.json")
    if not saved.exists():
        saved.write_text(json.dumps(data()))
    scripts = {
        "explorer-data.js": f"const ICEFISH = {saved.read_text()};",
        "explorer.js": Path(__file__).with_name("explorer.js").read_text(encoding="utf-8"),
    }
    Path(app.outdir, "_static").mkdir(exist_ok=True)
    for name, text in scripts.items():
        Path(app.outdir, "_static", name).write_text(text, encoding="utf-8")
        app.add_js_file(name, loading_method="defer")


def setup(app: Sphinx) -> None:
    """Register the directive."""
    app.add_directive("explorer", Explorer)
    app.connect("html-page-context", add_scripts)
