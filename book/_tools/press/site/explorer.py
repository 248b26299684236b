"""The directives ``{wave}`` and ``{explorer}``, and the scripts that their pages load."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from press.run.store import STORE, inputs
from press.site import wave_data
from press.site.wave_data import DRAFTS, MOBILITY, ORDERS

#: Each script that a page may ask for, with the function that computes what it draws.
_SCRIPTS = {"front": wave_data.front, "explorer": wave_data.explorer}
#: A stored file is named by this many digits of a hash, which no two versions will share.
_KEY_LENGTH = 16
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
<p class="icefish-note">A round hole, cut through the middle, and its fundamental mode (m = 1).
The orange dot is the high spot.</p>
</div>
"""
_EXPLORER = f"""
<div class="icefish-explorer icefish-wave" data-script="explorer">
<div class="icefish-controls">
<label>Hole <select id="hole" aria-describedby="offered"><option value="disc">disc</option>
<option value="strip">strip</option></select></label>
<label>m <select id="order" aria-describedby="offered">
{"".join(f"<option>{m}</option>" for m in ORDERS)}</select></label>
<label>Edge <select id="law" aria-describedby="offered"><option value="free">free</option>
<option value="pinned">pinned</option>
<option value="hocking">Hocking, Γ = {MOBILITY:g}</option></select></label>
<label>Draft <select id="draft" aria-describedby="offered">
{"".join(f"<option>{d:g}</option>" for d in DRAFTS)}</select></label>
{_BUTTON}{_SLIDER.format("")}
</div>
<p id="offered" class="icefish-note"></p>
<p id="readout" aria-live="polite"></p>{_PICTURE}
<div class="icefish-plots"><div id="profile"></div><div id="criticals"></div>
<div id="spots"></div><div id="frequencies"></div></div>
<noscript>The explorer needs JavaScript. The figure below shows the same story.</noscript>
</div>
"""


class Markup(SphinxDirective):
    """The controls and the empty pictures."""

    def run(self) -> list[nodes.Node]:
        return [nodes.raw("", _WAVE if self.name == "wave" else _EXPLORER, format="html")]


def _stored_json(name: str, compute: Callable[[], dict[str, Any]]) -> str:
    """A script's data. It is computed again only if the code behind it has changed."""
    code = Path(wave_data.__file__).read_bytes() + inputs().encode()
    cache_key = hashlib.sha256(code).hexdigest()[:_KEY_LENGTH]
    stored = STORE / "full" / f"{name}-{cache_key}.json"
    if not stored.exists():
        stored.parent.mkdir(parents=True, exist_ok=True)
        stored.write_text(json.dumps(compute(), separators=(",", ":")))
    return stored.read_text()


def add_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Give the scripts and data to the pages that have a wave, and to no other."""
    here = Path(__file__).parent
    for name, compute in _SCRIPTS.items():
        if f'data-script="{name}"' not in context.get("body", ""):
            continue
        parts = [
            f"const ICEFISH = {_stored_json(name, compute)};",
            (here / "wave.js").read_text("utf-8"),
            (here / f"{name}.js").read_text("utf-8"),
        ]
        script = Path(app.outdir, "_static", f"icefish-{name}.js")
        script.parent.mkdir(exist_ok=True)
        script.write_text("\n".join(parts), "utf-8")
        app.add_js_file(script.name, loading_method="defer")


def setup(app: Sphinx) -> None:
    """Register the directives."""
    app.add_directive("wave", Markup)
    app.add_directive("explorer", Markup)
    app.connect("html-page-context", add_scripts)
