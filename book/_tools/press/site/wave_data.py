"""What the front page's wave and the explorer show. icefish computes; the scripts only draw."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from icefish import COLD_WATER, Disc, LineMode, Strip, critical_bond, solve, solve_damped
from icefish.method.section import HALF_WIDTH, HEIGHT, Section
from icefish.support.animation import SWING
from icefish.support.checks import Array
from icefish.thick import water_for

#: Hocking's Γ, for an edge that is neither pinned nor free.
MOBILITY = 1.0
#: Thin ice, and two drafts that show how thicker ice moves the crest.
DRAFTS = (0, 0.1, 0.3)
#: The disc's m: the five that have a Bo*, and two that have none.
ORDERS = range(1, 8)
#: The basis for m > 1. It gives every digit that is shown, far sooner than the solver's own choice.
_HIGHER_ORDER_N = 160
#: The sliders' stops, ten to a decade.
_FRONT_BONDS = np.geomspace(1, 1000, 31)
_EXPLORER_BONDS = np.geomspace(0.1, 1000, 41)
#: Where a profile is plotted. The points crowd towards the rim, where it bends most.
_PROFILE_X = np.sin(np.linspace(0, math.pi / 2, 50))
#: Enough points for the moving surface to look smooth.
_SURFACE_POINTS = 40
#: Decimals that keep the scripts small, and the error under a pixel.
_SECTION_DECIMALS = 4
_PROFILE_DECIMALS = 3
_X_DECIMALS = 5


def _rounded(values: Array) -> object:
    return values.round(_SECTION_DECIMALS).tolist()


def waves(hole: Strip | Disc, modes: Sequence[LineMode]) -> tuple[object, list[object]]:
    """What wave.js draws: one section, and the weights of each of `modes`, with its crest at 1."""
    length = min(len(mode.series) for mode in modes)
    series = np.array([mode.series[:length] / mode.profile(mode.high_spot()) for mode in modes])
    section = Section(water_for(hole, modes[0].family, 1), series, points=_SURFACE_POINTS)
    drawing = {
        "side": HALF_WIDTH,
        "height": HEIGHT,
        "swing": SWING,
        "bottom": section.bottom,
        "draft": section.draft,
        "symmetric": modes[0].family.order % 2 == 0,
        "x": _rounded(section.x),
        "heights": _rounded(section.heights),
        "rest": {"x": _rounded(section.particles.real), "z": _rounded(section.particles.imag)},
        "moves": {"x": _rounded(section.moves.real), "z": _rounded(section.moves.imag)},
    }
    motions: list[object] = []
    for mode, weights in zip(modes, section.weights):
        motions.append(
            {
                "real": _rounded(weights.real),
                "imag": _rounded(weights.imag),
                "spot": mode.high_spot(),
                "decay": mode.frequency.imag / mode.frequency.real,
            }
        )
    return drawing, motions


def front() -> dict[str, Any]:
    """The disc's lowest mode, on a grid of Bond numbers."""
    bonds = _FRONT_BONDS
    section, motions = waves(Disc(1), [solve(Disc(1), bond, 1)[0] for bond in bonds])
    millimetres = 1000 * np.sqrt(bonds / COLD_WATER.bond(radius=1))
    return {
        "bonds": bonds.tolist(),
        "radii": millimetres.tolist(),
        "critical": critical_bond(Disc(1)),
        "section": section,
        "modes": motions,
    }


def _profile(mode: LineMode) -> object:
    """The surface's amplitude, as a fraction of that at the high spot."""
    heights = np.abs(mode.profile(np.append(_PROFILE_X, mode.high_spot())))
    return (heights[:-1] / heights[-1]).round(_PROFILE_DECIMALS).tolist()


def _fundamental(hole: Strip | Disc, law: str, bond: float, n: int | None) -> LineMode:
    """The lowest mode under one edge law. The size `n` of the basis is for a free edge alone."""
    if law == "hocking":
        return solve_damped(hole, bond, MOBILITY, 1)[0]
    if law == "pinned":
        return solve(hole, bond, 1, edge="pinned")[0]
    return solve(hole, bond, 1, n=n)[0]


def _for_hole(hole: Strip | Disc, laws: Sequence[str], n: int | None = None) -> dict[str, Any]:
    """The fundamental mode of one hole, for each of these edge laws and each Bond number."""
    bonds = _EXPLORER_BONDS
    by_law = {law: [_fundamental(hole, law, bond, n) for bond in bonds] for law in laws}
    section, motions = waves(hole, [mode for modes in by_law.values() for mode in modes])
    critical = critical_bond(hole, n=n)
    result: dict[str, Any] = {
        "critical": None if critical == math.inf else critical,  # JSON has no infinity
        "section": section,
    }
    for index, (law, modes) in enumerate(by_law.items()):
        first = index * len(bonds)
        result[law] = {
            "profiles": [_profile(mode) for mode in modes],
            "modes": motions[first : first + len(bonds)],
            "spots": [mode.high_spot() for mode in modes],
            "frequencies": [mode.frequency.real for mode in modes],
            "decays": [mode.frequency.imag for mode in modes],
        }
    return result


def explorer() -> dict[str, Any]:
    """The fundamental mode of each hole, draft and edge law, on a grid of Bond numbers.

    A disc with m > 1 is offered only in the paper's own case, a free edge on thin ice.
    """
    result: dict[str, Any] = {
        "bonds": _EXPLORER_BONDS.tolist(),
        "x": _PROFILE_X.round(_X_DECIMALS).tolist(),
    }
    every_law = ("free", "pinned", "hocking")
    for draft in DRAFTS:
        result[f"strip, draft {draft:g}"] = _for_hole(Strip(draft=draft), every_law)
        result[f"disc, m 1, draft {draft:g}"] = _for_hole(Disc(1, draft=draft), every_law)
    for m in ORDERS[1:]:
        result[f"disc, m {m}, draft 0"] = _for_hole(Disc(m), ["free"], _HIGHER_ORDER_N)
    return result
