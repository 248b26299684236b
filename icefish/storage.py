"""How a result is stored, and so how it is copied.

A pickle is a call of `restore`, with a format number and the result's inputs and numbers. Any other
attributes, such as a user's own, follow as its state. If the classes change, change the readers
here. If what is stored must change, raise `FORMAT`, and go on reading the lower ones.
"""

import copyreg
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from . import sweeps
from .damped.hocking import DampedMode, DampedModes, DampedProblem
from .damped.motion import Motion
from .damped.oscillators import Waves
from .damped.stepping import Steps
from .method.apertures import Disc, Family, Strip
from .method.eigensolver import Problem
from .method.fixed_point import FixedPointRun
from .method.modes import Modes
from .method.profiles import LineMode
from .method.water import Water
from .shapes import solver as plane
from .shapes.geometry import Ellipse, Openings, Polygon, Region
from .shapes.libraries import skfem
from .shapes.plane_mode import HighSpot, PlaneMode
from .shapes.surface import Surface
from .shapes.sweeps import _again
from .sweeps import Sweep
from .thick.well import Well
from .units import Liquid

#: What a pickle holds: numbers, text, arrays and other results, by name.
Stored = dict[str, Any]

#: Format 1 lacks a plane sweep's "levels", and a user's own "water", "problem" or "solver".
FORMAT = 2


def _pick(source: object, names: str) -> Stored:
    return {name: getattr(source, name) for name in names.split()}


def _filled(kind: type, **attributes: object) -> Any:
    """An object with these attributes, made without computing anything."""
    made: Any = object.__new__(kind)
    vars(made).update(attributes)
    return made


def _write_water(water: Water) -> Stored:
    functions = getattr(water, "functions", 0)
    stored = {"family": tuple(water.family), "draft": water.draft, "functions": functions}
    return stored if type(_read_water(stored)) is type(water) else {"water": water}  # a user's own


def _read_water(s: Stored) -> Water:
    if "water" in s:
        return s["water"]
    family = Family(*s["family"])
    return Well(family, s["draft"], s["functions"]) if s["draft"] else Water(family)


def _write_problem(problem: Problem) -> Stored:
    if type(problem) not in (Problem, DampedProblem):  # a user's own
        return {"problem": problem}
    stored = _write_water(problem.water) | _pick(problem, "bond edge count size")
    return stored | _pick(problem, "mobility steps" if type(problem) is DampedProblem else "")


def _read_problem(s: Stored) -> Problem:
    if "problem" in s:
        return s["problem"]
    edge = "pinned" if s["edge"] == "hocking" else s["edge"]  # format 1 may name the mode's law
    shared = _read_water(s), s["bond"], edge, s["count"], s["size"]
    return DampedProblem(*shared, s["mobility"], s["steps"]) if "steps" in s else Problem(*shared)


def _write_mode(mode: LineMode) -> Stored:
    stored = _write_problem(mode.problem) | _pick(mode, "eigenvalue error rank")
    return stored | {"series": mode._given}


def _read_mode(kind: type[LineMode], s: Stored) -> LineMode:
    return kind(s["eigenvalue"], s["error"], _read_problem(s), s["rank"], s["series"])


def _write_modes(modes: Modes[Any]) -> Stored:
    stored = _pick(modes, "aperture bond edge n eigenvalues frequencies error")
    return stored | {"modes": tuple(modes), "numbers": list(modes._numbers)}


def _read_modes(kind: type, s: Stored) -> Any:
    return _filled(kind, _modes=s.pop("modes"), _numbers=s.pop("numbers"), **s)


def _write_solver(solver: sweeps.Solver) -> Stored:
    """What a sweep needs to find its modes. Another mesh could turn a sign, or move a peak."""
    if isinstance(solver, partial) and solver.func is sweeps.solve_row:
        return {name: solver.keywords[name] for name in ("n", "fixed_volume")}
    if isinstance(solver, partial) and solver.func is _again:
        return {"levels": {float(bond): level for bond, level in solver.args[0].items()}}
    if isinstance(solver, partial) and solver.func is plane.solve:
        return {"tolerance": solver.keywords["tolerance"]}
    return {"solver": solver}  # a user's own


def _read_solver(s: Stored) -> sweeps.Solver:
    hole, edge = s["aperture"], s["edge"]
    if "solver" in s:
        return s["solver"]
    if "levels" in s:
        return partial(_again, s["levels"], edge)
    if isinstance(hole, Region):  # its meshes were not kept, so be as accurate as its numbers
        tolerance = s.get("tolerance", float(np.clip(s["error"].max(), 1e-6, 0.1)))
        return partial(plane.solve, hole, edge=edge, tolerance=tolerance, progress=False)
    return partial(sweeps.solve_row, hole, n=s["n"], edge=edge, fixed_volume=s["fixed_volume"])


def _write_sweep(sweep: Sweep[Any]) -> Stored:
    stored = _write_solver(sweep._solver) | _pick(sweep, "aperture bonds edge eigenvalues error")
    is_usual = np.array_equal(sweep.frequencies, np.sqrt(sweep.eigenvalues))
    return stored if is_usual else stored | {"frequencies": sweep.frequencies}


def _read_sweep(s: Stored) -> Sweep[Any]:
    solver = _read_solver(s)
    sweep: Sweep[Any] = Sweep(
        s["aperture"], s["bonds"], s["eigenvalues"], s["error"], s["edge"], solver
    )
    sweep.frequencies = s.get("frequencies", sweep.frequencies)
    return sweep


def _write_history(history: Waves | Steps) -> Stored:
    if isinstance(history, Waves):
        return {"rates": history._rates, "states": history._states, "at": history._times}
    return {"amplitudes": history._amplitudes, "energies": history._energy}


def _write_motion(motion: Motion) -> Stored:
    stored = _write_water(motion._water) | _write_history(motion._history)
    stored |= {"series": motion._series, "rows": motion._rows, "stuck": motion._stuck}
    return stored | _pick(motion, "times rim error surface_error")


def _read_motion(s: Stored) -> Any:
    if "rates" in s:
        history = _filled(Waves, _rates=s["rates"], _states=s["states"], _times=s["at"])
    else:
        history = _filled(Steps, _amplitudes=s["amplitudes"], _energy=s["energies"])
    private = {f"_{name}": s[name] for name in ("series", "rows", "stuck")}
    public = {name: s[name] for name in ("times", "rim", "error", "surface_error")}
    return _filled(Motion, _water=_read_water(s), _history=history, **private, **public)


def _read_polygon(s: Stored) -> Any:
    polygon = _filled(Polygon)
    Region.__init__(polygon, s["parts"])
    return polygon


def _write_spot(spot: HighSpot) -> Stored:
    return _pick(spot, "on_edge margin") | {"point": tuple(spot), "figures": spot._figures}


def _read_spot(s: Stored) -> HighSpot:
    spot = HighSpot(s["point"], s["on_edge"], s["margin"])
    spot._figures = s["figures"]
    return spot


class _Form(NamedTuple):
    kind: type
    write: Callable[[Any], Stored]
    read: Callable[[Stored], Any]
    #: The attributes that `read` gives back, or that follow from those.
    covered: str


def _by_arguments(kind: type, names: str, derived: str = "") -> _Form:
    return _Form(kind, partial(_pick, names=names), lambda s: kind(**s), f"{names} {derived}")


_REGION = "parts geometry origin unit"
_MODE = "eigenvalue error problem family _water rank _given series"
_MODES = "aperture bond edge n eigenvalues frequencies error _modes _numbers"
_LEVEL = "region surface arc size"
_FORMS = {
    "Strip": _by_arguments(Strip, "draft"),
    "Disc": _by_arguments(Disc, "m draft"),
    "Ellipse": _by_arguments(Ellipse, "a b center angle", _REGION),
    "Polygon": _Form(Polygon, partial(_pick, names="parts"), _read_polygon, _REGION),
    "Openings": _Form(
        Openings,
        partial(_pick, names="shapes"),
        lambda s: Openings(s["shapes"]),
        f"shapes {_REGION}",
    ),
    "Liquid": _by_arguments(Liquid, "density surface_tension gravity"),
    "LineMode": _Form(LineMode, _write_mode, partial(_read_mode, LineMode), _MODE),
    "DampedMode": _Form(DampedMode, _write_mode, partial(_read_mode, DampedMode), _MODE),
    "PlaneMode": _by_arguments(PlaneMode, "eigenvalue error bond edge region surface nodal offset"),
    "Surface": _Form(
        Surface,
        lambda surface: {"points": surface.mesh.p, "triangles": surface.mesh.t},
        lambda s: Surface(skfem.MeshTri(s["points"], s["triangles"], sort_t=False)),
        "mesh basis mass stiffness volumes nodes sides rim layer",
    ),
    "Level": _Form(
        plane.Level, partial(_pick, names=_LEVEL), lambda s: _filled(plane.Level, **s), _LEVEL
    ),
    "HighSpot": _Form(HighSpot, _write_spot, _read_spot, "on_edge margin _figures"),
    "Modes": _Form(Modes, _write_modes, partial(_read_modes, Modes), _MODES),
    "DampedModes": _Form(DampedModes, _write_modes, partial(_read_modes, DampedModes), _MODES),
    "Sweep": _Form(
        Sweep,
        _write_sweep,
        _read_sweep,
        "aperture bonds edge eigenvalues frequencies error _solver",
    ),
    "Motion": _Form(
        Motion,
        _write_motion,
        _read_motion,
        "times rim error surface_error _water _series _history _rows _stuck",
    ),
    "FixedPointRun": _by_arguments(FixedPointRun, "bond status steps iterates"),
}


def restore(number: int, kind: str, stored: Stored) -> Any:
    """Make a result again. Every pickle names this function, as `icefish.compatibility.restore`."""
    if number > FORMAT:
        raise ValueError(
            f"this result has format {number}, and this icefish reads up to {FORMAT}; upgrade it"
        )
    return _FORMS[kind].read(dict(stored))


def _reduce(kind: str, result: object) -> Any:
    """The call of `restore`, and every attribute that it does not cover, but for private caches."""
    form = _FORMS[kind]

    def is_kept(name: str) -> bool:
        is_cache = isinstance(getattr(form.kind, name, None), cached_property)
        return name not in form.covered.split() and not (is_cache and name.startswith("_"))

    others = {name: value for name, value in vars(result).items() if is_kept(name)}
    return restore, (FORMAT, kind, form.write(result)), others or None


restore.__module__ = "icefish.compatibility"  # where every release looks for it
for _name, _form in _FORMS.items():
    copyreg.pickle(_form.kind, partial(_reduce, _name))
