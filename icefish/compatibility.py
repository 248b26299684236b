"""Two promises: old programs keep running, and stored results keep opening.

This is the only file that knows of earlier releases. It has three parts.

1. How a result is pickled: as a call of `restore`, with a format number, its inputs and its
   numbers. If the classes change, change the readers here. If what is stored must change, raise
   `FORMAT`, and go on reading the lower ones.
2. How the pickles of releases up to 0.3 are read. They hold each object's private attributes.
3. The module paths of those releases.
"""

import copyreg
import importlib
import math
import sys
from collections.abc import Callable
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from . import sweeps
from .damped import hocking, stepping
from .damped.hocking import DampedMode, DampedModes, DampedProblem
from .damped.motion import Motion
from .damped.oscillators import Waves
from .damped.stepping import Steps
from .method import assembly, basis, eigensolver, high_spot, solver
from .method.apertures import Aperture, Disc, Family, Strip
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
from .support.checks import Array, Edge
from .sweeps import Sweep
from .thick import water_for
from .thick.fluxes import Fluxes
from .thick.well import Well
from .units import Liquid

#: What a pickle holds: numbers, text, arrays and other results, by name.
Stored = dict[str, Any]

# 1. Today's format

FORMAT = 1


def _pick(source: object, names: str) -> Stored:
    return {name: getattr(source, name) for name in names.split()}


def _filled(kind: type, **attributes: object) -> Any:
    """An object with these attributes, made without computing anything."""
    made: Any = object.__new__(kind)
    vars(made).update(attributes)
    return made


def _write_water(water: Water) -> Stored:
    functions = getattr(water, "functions", 0)
    return {"family": tuple(water.family), "draft": water.draft, "functions": functions}


def _read_water(s: Stored) -> Water:
    family = Family(*s["family"])
    return Well(family, s["draft"], s["functions"]) if s["draft"] else Water(family)


def _write_mode(mode: LineMode) -> Stored:
    problem = mode.problem
    stored = _write_water(problem.water) | _pick(problem, "bond edge count size")
    if isinstance(problem, DampedProblem):
        stored |= _pick(problem, "mobility steps")
    return stored | _pick(mode, "eigenvalue error rank") | {"series": mode._given}


def _read_mode(kind: type[LineMode], s: Stored) -> LineMode:
    shared = _read_water(s), s["bond"], s["edge"], s["count"], s["size"]
    damped = "mobility" in s
    problem = DampedProblem(*shared, s["mobility"], s["steps"]) if damped else Problem(*shared)
    return kind(s["eigenvalue"], s["error"], problem, s["rank"], s["series"])


def _write_modes(modes: Modes[Any]) -> Stored:
    stored = _pick(modes, "aperture bond edge n eigenvalues frequencies error")
    return stored | {"modes": tuple(modes), "numbers": list(modes._numbers)}


def _read_modes(kind: type, s: Stored) -> Any:
    return _filled(kind, _modes=s.pop("modes"), _numbers=s.pop("numbers"), **s)


def _write_sweep(sweep: Sweep[Any]) -> Stored:
    options = getattr(sweep._solver, "keywords", {})
    stored = {"n": options.get("n"), "fixed_volume": options.get("fixed_volume", True)}
    return stored | _pick(sweep, "aperture bonds edge eigenvalues error")


def _read_sweep(s: Stored) -> Sweep[Any]:
    hole, edge = s["aperture"], s["edge"]
    again: sweeps.Solver
    if isinstance(hole, Region):  # as accurately as the stored numbers
        tolerance = float(np.clip(s["error"].max(), 1e-6, 0.1))
        again = partial(plane.solve, hole, edge=edge, tolerance=tolerance, progress=False)
    else:
        again = partial(sweeps.solve_row, hole, n=s["n"], edge=edge, fixed_volume=s["fixed_volume"])
    return Sweep(hole, s["bonds"], s["eigenvalues"], s["error"], edge, again)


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


def _by_arguments(kind: type, names: str) -> _Form:
    return _Form(kind, partial(_pick, names=names), lambda s: kind(**s))


_FORMS = {
    "Strip": _by_arguments(Strip, "draft"),
    "Disc": _by_arguments(Disc, "m draft"),
    "Ellipse": _by_arguments(Ellipse, "a b center angle"),
    "Polygon": _Form(Polygon, partial(_pick, names="parts"), _read_polygon),
    "Openings": _Form(Openings, partial(_pick, names="shapes"), lambda s: Openings(s["shapes"])),
    "Liquid": _by_arguments(Liquid, "density surface_tension gravity"),
    "LineMode": _Form(LineMode, _write_mode, partial(_read_mode, LineMode)),
    "DampedMode": _Form(DampedMode, _write_mode, partial(_read_mode, DampedMode)),
    "PlaneMode": _by_arguments(PlaneMode, "eigenvalue error bond edge region surface nodal offset"),
    "Surface": _Form(
        Surface,
        lambda surface: {"points": surface.mesh.p, "triangles": surface.mesh.t},
        lambda s: Surface(skfem.MeshTri(s["points"], s["triangles"], sort_t=False)),
    ),
    "HighSpot": _Form(HighSpot, _write_spot, _read_spot),
    "Modes": _Form(Modes, _write_modes, partial(_read_modes, Modes)),
    "DampedModes": _Form(DampedModes, _write_modes, partial(_read_modes, DampedModes)),
    "Sweep": _Form(Sweep, _write_sweep, _read_sweep),
    "Motion": _Form(Motion, _write_motion, _read_motion),
    "FixedPointRun": _by_arguments(FixedPointRun, "bond status steps iterates"),
}
#: Public attributes that follow from what is stored, or that held an old release's machinery.
_NOT_KEPT = set("frequency frequencies problem family series parts geometry origin unit".split())
_NOT_KEPT |= {"system", "y"}


def restore(number: int, kind: str, stored: Stored) -> Any:
    """Make a result again. Every pickle names this function, so it must never move."""
    if number > FORMAT:
        raise ValueError(
            f"this result has format {number}, and this icefish reads up to {FORMAT}; upgrade it"
        )
    return _FORMS[kind].read(dict(stored))


def _others(attributes: Stored, stored: Stored) -> Stored:
    """The remaining public attributes: a user's own, and those that were costly to find."""
    names = attributes.keys() - stored.keys() - _NOT_KEPT
    return {name: attributes[name] for name in sorted(names) if not name.startswith("_")}


def _reduce(kind: str, result: object) -> Any:
    stored = _FORMS[kind].write(result)
    others = {} if isinstance(result, Surface) else _others(vars(result), stored)
    return restore, (FORMAT, kind, stored), others or None


for _name, _form in _FORMS.items():
    copyreg.pickle(_form.kind, partial(_reduce, _name))

# 2. The pickles of 0.1 (commit 5369528), 0.2 (8f6e144) and 0.3 (4333165)


class _Gone:
    """Stands in for a class that is no more. It only receives the attributes."""

    def __getitem__(self, rank: int) -> Stored:  # that of 0.1's _Profiles
        return {}


# An old mode holds a function that finds its series. At a fixed n that returns an array. Otherwise
# it names some of these, which now return the inputs from which to solve again.
def _inputs_of_0_2(family: Family, size: int, bond: float, edge: str, count: int, _: int) -> Stored:
    return {"count": count, "size": size}


def _inputs_of_0_3(water: Water, bond: float, edge: str, count: int, size: int) -> Stored:
    return {"edge": edge, "count": count, "size": size // 2}


def _damped_inputs(_: Water, bond: float, mobility: float, count: int, *rest: int) -> Stored:
    steps, size = rest
    stored = {"edge": "pinned", "count": count, "size": size // 2}
    return stored | {"mobility": mobility, "steps": steps}


def _pass_on(inner: Callable[[int], Stored], *rest: int) -> Stored:
    return inner(rest[-1])


#: In 0.2, the piston's entry of B was the draft plus this, for any draft above 3.
_END_CORRECTION = 0.8254611115


def _old_well(well: Any) -> Stored:
    """The water of a well of 0.2. It kept no draft D, but 1/(k tanh kD) for each k."""
    family, j = well.family, int(well.k[0] == 0)
    tanh = 1 / (well.k[j] * well.closed[j])
    draft = math.atanh(tanh) / well.k[j] if tanh < 1 - 1e-15 else math.inf
    if j and draft > 3:
        draft = well.closed[0] - _END_CORRECTION
    return {"family": tuple(family), "draft": float(draft), "functions": len(well.relief) + 1}


def _old_series(system: Any, y: Array) -> Array:
    """A series for each row of amplitudes `y`, in a well of 0.2, which summed Bessel functions."""
    well, family, true = system.well, system.family, system.well.true
    c, mixed = y[:, np.argsort(system._order)], len(system._vectors)
    c[:, :mixed] = c[:, :mixed] @ system._vectors.T
    c *= system._scale

    # The waves past the `true` ones stood for the meniscus that the rim's force raises.
    static = well.rim / system.stiffness
    force = c[:, true:] @ well.rim[true:] / (static[true:] @ well.rim[true:])
    size = 40 + math.ceil(max(0.6 * well.k[true - 1], 8 * min(system.bond, 1e12) ** 0.25))
    meniscus = np.zeros(size + 1)
    if system.bond < math.inf:
        shape, height = assembly.rim_response(family, size, system.bond)
        c, meniscus = c - np.outer(force, static), shape * height

    k = well.k[:true]
    waves = Fluxes(family, 1.0, family.first - 1, family.first + size).on_modes(k[k > 0])
    waves *= basis.edge_values(family, size + 1)[:, None]
    waves = waves if k[0] else np.c_[np.eye(size + 1, 1), waves]
    return (c[:, :true] * np.sign(well.rim[:true])) @ waves.T + np.outer(force, meniscus)


def _old_mode(old: Stored) -> tuple[str, Stored]:
    family, rank = old["family"], old["rank"]
    stored = {name: old[name] for name in ("eigenvalue", "error", "bond", "edge", "rank")}
    stored |= {"count": rank + 1, "size": eigensolver.first_size(family, old["bond"], rank + 1)}
    if "system" in old:
        stored |= _old_well(old["system"].well)
        is_converged = old["edge"] != "hocking" and old["error"] < Well.accuracy
        found = {} if is_converged else _old_series(old["system"], old["y"][None])[0]
    else:
        stored |= _write_water(old.get("_water", Water(family)))
        found = old["_find_series"]()
    stored |= found | {"series": None} if isinstance(found, dict) else {"series": found}
    return "DampedMode" if old["edge"] == "hocking" else "LineMode", stored


def _old_plane_mode(old: Stored) -> tuple[str, Stored]:
    names = "eigenvalue error bond edge region surface nodal offset".split()
    return "PlaneMode", {name: old.get(name, old.get(f"_{name}")) for name in names}


def _old_sweep(old: Stored) -> tuple[str, Stored]:
    options = old.get("_options") or old["_solver"].keywords
    stored = {name: old[name] for name in ("aperture", "bonds", "eigenvalues", "error")}
    stored |= {"n": options.get("n"), "fixed_volume": options.get("fixed_volume", True)}
    return "Sweep", stored | {"edge": old.get("edge", options.get("edge"))}


def _old_motion(old: Stored) -> tuple[str, Stored]:
    system, rim = old["_system"], old["rim"]
    if "_history" in old:
        stored = _write_water(system.water) | _write_history(old["_history"])
        stored |= {"series": system.series, "rows": old["_rows"]}
    else:
        stored = {"amplitudes": old["_amplitudes"], "energies": old["energy"]}
        stored |= {"rows": np.arange(len(rim))}
        if hasattr(system, "well"):
            unit = np.eye(len(system.rim))
            stored |= _old_well(system.well) | {"series": _old_series(system, unit)}
        else:
            stored |= _write_water(Water(system.family)) | {"series": system._series}
    # The solver's state was not kept, but a rim that has not moved by the next time was stuck.
    moves = np.diff(rim, append=rim[-2] if len(rim) > 1 else math.inf)
    stored |= {"stuck": np.abs(moves) <= 1e-12 * np.abs(rim).max()}
    stored |= {name: old[name] for name in ("times", "rim", "error")}
    return "Motion", stored | {"surface_error": old.get("surface_error", math.inf)}  # or unknown


def _set_state(result: Any, state: Stored) -> None:
    """Take the attributes that a pickle holds, converting them if they are an old release's."""
    convert = None
    if "_find_series" in state:
        convert = _old_mode
    elif "_nodal" in state:
        convert = _old_plane_mode
    elif "_system" in state:
        convert = _old_motion
    elif "_options" in state or "_solver" in state:
        convert = _old_sweep
    if convert:
        kind, stored = convert(state)
        made = restore(FORMAT, kind, stored)
        if kind == "DampedMode" and type(result) is LineMode:  # 0.1 had no such class
            result.__class__ = DampedMode
        state = vars(made) | _others(state, stored)
    elif isinstance(result, Surface):
        state = vars(Surface(state["mesh"]))
    elif "_modes" in state:
        state = {"_numbers": range(1, len(state["_modes"]) + 1)} | state
    vars(result).update(state)


for _kind in (LineMode, PlaneMode, Surface, Modes, Sweep, Motion):
    _kind.__setstate__ = _set_state  # type: ignore[union-attr]
vars(hocking).update(_roots=_damped_inputs, _series=_pass_on, _as_complex=_pass_on)

# 3. The old module paths


class _Spectrum(NamedTuple):
    eigenvalues: Array
    error: Array
    series: Array
    size: int


def _solve_with_residual(
    water: Water | Family, size: int, bond: float, edge: str, count: int, is_last: bool = False
) -> _Spectrum:
    problem = Problem(Water(water) if isinstance(water, Family) else water, bond, edge, count, size)
    spectrum = problem.solve(problem.assemble())
    error = problem.estimate(spectrum, is_last)
    return _Spectrum(spectrum.eigenvalues, error, spectrum.series, size)


def _solve_to_tolerance(water: Water | Family, bond: float, edge: str, count: int) -> _Spectrum:
    water = Water(water) if isinstance(water, Family) else water
    first = Problem(water, bond, edge, count, eigensolver.first_size(water.family, bond, count))
    return _solve_with_residual(water, hocking.resolved(first).size, bond, edge, count)


def _solve(
    aperture: Aperture | Region,
    bond: float,
    count: int = 3,
    *,
    n: int | None = None,
    edge: Edge = "free",
    tolerance: float | None = None,
    progress: bool = True,
    fixed_volume: bool = True,
) -> Modes[Any]:
    if isinstance(aperture, Region):
        return plane.solve(aperture, bond, count, edge=edge, tolerance=tolerance, progress=progress)
    problems = solver.pose(aperture, bond, count, n, edge, fixed_volume, water_for)
    return solver.solve(aperture, problems, n)


def _vectors(
    route: Callable[..., Array], pencil: assembly.Pencil, *rest: Any, **named: Any
) -> Array:
    """Before 0.3, no water was passed."""
    has_water = "water" in named or (rest and isinstance(rest[0], Water))
    return route(pencil, *([] if has_water else [Water(pencil.family)]), *rest, **named)


def _edge_curvature(family: Family, series: Array, eigenvalue: float, bond: float) -> float:
    return Water(family).curvature(series, eigenvalue, bond)


def _march(
    inertia: Array,
    rim: Array,
    start: Array,
    times: Array,
    steps: Array,
    drag: float,
    friction: float,
    report: Callable[[float], None],
) -> tuple[Array, Array]:
    """The amplitudes and the energy at `times`, each reached from the last in so many `steps`."""
    z, states = start.astype(complex), []
    for span, count in zip(np.diff(times, prepend=0), steps):
        dt = span / max(count, 1)
        rotation = stepping.turn(inertia, dt)
        kick = rim * (1 - rotation)
        compliance = rim @ kick.real
        for _ in range(count):
            drift = rim @ (z * rotation - z).real
            slip = max(abs(drift) - friction * compliance, 0) / (1 + drag * compliance / dt)
            z = z * rotation + (math.copysign(slip, drift) - drift) / compliance * kick
        states.append(z)
        report(len(states) / len(times))
    return np.real(states), (np.abs(states) ** 2).sum(axis=1) / 2


vars(high_spot).update(edge_curvature=_edge_curvature)
vars(stepping).update(march=_march)


class _OldModule(ModuleType):
    """Offers some `names` of its own, and then those of today's `successor`, on first use."""

    def __init__(self, path: str, successor: str, **names: object) -> None:
        super().__init__(f"{__package__}.{path}")
        vars(self).update(names, _successor=f"{__package__}.{successor}")
        self.__spec__ = ModuleSpec(self.__name__, None)

    def __getattr__(self, name: str) -> object:
        if name.startswith("__") and name != "__all__":  # tools probe for these
            raise AttributeError(name)
        module = importlib.import_module(self._successor)  # type: ignore[arg-type]
        if name == "__all__":
            return [key for key in vars(module) | vars(self) if not key.startswith("_")]
        return getattr(module, name)


def _offer(path: str, module: ModuleType) -> None:
    parent, _, name = f"{__package__}.{path}".rpartition(".")
    sys.modules[f"{parent}.{name}"] = module
    setattr(sys.modules[parent], name, module)


_MOVED = {
    "method": "apertures assembly basis fixed_point high_spot modes potential profiles section "
    "water",
    "support": "checks extras progress",
}
for _folder, _files in _MOVED.items():
    for _name in _files.split():
        _offer(_name, importlib.import_module(f"{__package__}.{_folder}.{_name}"))

_CHANGED: dict[tuple[str, str], Stored] = {
    ("animation", "support.animation"): {},  # not imported yet, as Matplotlib is slow to load
    ("eigensolver", "method.eigensolver"): {
        "solve_with_residual": _solve_with_residual,
        "solve_to_tolerance": _solve_to_tolerance,
        "solve_at_size": partial(_solve_with_residual, is_last=True),
        "dense_vectors": partial(_vectors, eigensolver.dense_vectors),
        "fast_vectors": partial(_vectors, eigensolver.fast_vectors),
    },
    ("solver", "method.solver"): {
        "solve": _solve,
        "_Profiles": _Gone,
        "fine_series": _inputs_of_0_2,
        "_all_series": _inputs_of_0_3,
        "_one_series": _pass_on,
    },
    ("damped.modes", "damped.hocking"): {"DampedWellMode": DampedMode},
    ("damped.thin", "damped.oscillators"): {"ThinOscillators": _Gone},
    ("thick.oscillators", "damped.oscillators"): {"Oscillators": _Gone},
    ("thick.solver", "method.solver"): {"WellMode": LineMode, "solve": _solve},
    ("shapes.singular", "shapes.single_layer"): {"SingleLayer": _Gone},
}
for (_name, _successor), _names in _CHANGED.items():
    _offer(_name, _OldModule(_name, _successor, **_names))
