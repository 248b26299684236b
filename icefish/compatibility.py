"""Two promises: old programs keep running, and stored results keep opening.

This file has two parts.

1. How the pickles of releases up to 0.3 are read. They hold each object's private attributes.
   Later ones have the format of `storage`.
2. The module paths of those releases.

Two other things serve earlier releases. `storage` writes this module's name into each pickle, since
every release looks for `restore` here. And the book's site offers the wheel under earlier version
numbers, which old notebooks ask for. That is the work of book/_tools/press/notebooks: of wheels.py,
downloads.py and the installer.
"""

import importlib
import io
import math
import os
import pickle
import pickletools
import sys
from collections.abc import Callable
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import IO, Any, NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from .damped import hocking, stepping
from .damped.hocking import DampedMode
from .damped.motion import Motion
from .method import assembly, basis, eigensolver, high_spot, profiles, solver
from .method.apertures import Aperture, Family
from .method.eigensolver import Problem
from .method.modes import Modes
from .method.profiles import LineMode
from .method.water import Water, WaterFor
from .shapes import solver as plane
from .shapes import threshold
from .shapes.geometry import Region
from .shapes.plane_mode import PlaneMode
from .shapes.surface import Surface
from .shapes.sweeps import _again
from .storage import FORMAT, Stored, _write_history, _write_solver, _write_water
from .storage import restore as restore  # every pickle names it here
from .support import checks
from .support.checks import Array, Edge
from .sweeps import Sweep
from .thick import water_for
from .thick.fluxes import Fluxes
from .thick.well import Well

# 1. The pickles of 0.1 (commit 5369528), 0.2 (8f6e144) and 0.3 (4333165)


def load(file: str | os.PathLike[str] | IO[bytes]) -> Any:
    """Open a result that any release pickled, whichever SciPy it had.

    As with `pickle.load`, open only files that you trust.

    Parameters
    ----------
    file : path or file
        A file that is already open must be binary, as from ``open(path, "rb")``.

    Raises
    ------
    ValueError
        If the file is not a saved result, such as a text file or a CSV, or is only part of one.

    Examples
    --------
    >>> import io, pickle, icefish
    >>> icefish.load(io.BytesIO(pickle.dumps(icefish.Strip())))
    Strip()
    """
    if isinstance(file, str | os.PathLike):
        with open(file, "rb") as opened:
            return load(opened)
    if isinstance(file, io.TextIOBase) or not hasattr(file, "readline"):
        raise TypeError(
            "file must be a path, or a binary file such as open(path, 'rb') or an io.BytesIO; "
            f"got {file!r:.60}"
        )
    try:
        return _Unpickler(_next_pickle(file)).load()
    except (pickle.UnpicklingError, EOFError) as error:
        name = getattr(file, "name", None)
        this = repr(name) if name and isinstance(name, str) else "this"
        raise ValueError(
            f"file must hold a whole pickle, as pickle.dump writes; {this} is not a saved result, "
            "or is only part of one"
        ) from error


class _Recorder:
    """Reads from a file and keeps a `copy`, since not every file can be rewound."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.copy = file, io.BytesIO()

    def read(self, size: int) -> bytes:
        content = self._file.read(size)
        self.copy.write(content)
        return content

    def readline(self) -> bytes:
        line = self._file.readline()
        self.copy.write(line)
        return line


def _next_pickle(file: IO[bytes]) -> IO[bytes]:
    """One whole pickle from `file`, checked without running any of it.

    Many letters are instructions to pickle. Left to itself, it reads "N.B." as None, and
    "count,lambda" as an order to import a module. So look for a sign that pickle wrote the file.
    """
    file.read(0)  # a closed file raises its own ValueError here, and is not taken for a bad one
    recorder: Any = _Recorder(file)
    has_sign = has_import = False
    try:
        for code, argument, _ in pickletools.genops(recorder):
            if code.name == "PROTO":  # protocols 2 and up start with their number
                has_sign = True
            elif code.name in ("PUT", "BINPUT") and argument == 0:  # 0 and 1 number their objects
                has_sign = True
            elif code.name in ("GLOBAL", "INST"):
                has_import = True
                if str(argument).startswith(f"{__package__}."):
                    has_sign = True
    except (ValueError, OverflowError, MemoryError) as error:  # text can read as a huge length
        raise pickle.UnpicklingError(str(error)) from error
    # A lone number or None has no sign in protocols 0 and 1, but then the file ends with it.
    if not has_sign and (has_import or file.read(1)):
        raise pickle.UnpicklingError("the file only starts as a pickle might")
    recorder.copy.seek(0)
    return recorder.copy


class _Unpickler(pickle.Unpickler):
    """A mode of 0.1 or 0.2 may hold a spline, in a form that is private to its SciPy."""

    def find_class(self, module: str, name: str) -> Any:
        if module.startswith("scipy.") and "array_api_compat" in module and name == "asarray":
            return np.asarray
        found = super().find_class(module, name)
        return _OldSpline if found is BSpline else found


class _OldSpline(BSpline):
    """Becomes a spline of the SciPy that is installed."""

    def __setstate__(self, state: Any) -> None:
        self.__class__ = BSpline
        if not isinstance(state, dict):  # from SciPy 1.18 on, it is for SciPy to read
            return BSpline.__setstate__(self, state)
        t, c = (state.get(name, state.get(f"_{name}")) for name in "tc")
        spline = BSpline.construct_fast(t, c, state["k"], state["extrapolate"], state["axis"])
        self.__dict__.update(vars(spline))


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


def _is_old_well(old: Stored) -> bool:
    return hasattr(old.get("system"), "well")


def _old_mode(old: Stored) -> tuple[str, Stored]:
    family, rank = old["family"], old["rank"]
    stored = {name: old[name] for name in ("eigenvalue", "error", "bond", "edge", "rank")}
    stored |= {"count": rank + 1, "size": eigensolver.first_size(family, old["bond"], rank + 1)}
    if _is_old_well(old):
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
    if getattr(old.get("_solver"), "func", None) is _again:  # 0.3 kept a plane shape's meshes
        stored |= _write_solver(old["_solver"])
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


#: The attributes of an old result that held its release's machinery.
_MACHINERY = set("_find_series _peak _refine _options _amplitudes _system".split())
_MACHINERY |= {"_nodal", "_offset", "_surface"}


def _others(kind: type, old: Stored) -> Stored:
    """An old result's attributes, without its machinery and the caches that are filled again."""
    dropped = _MACHINERY | {name for name in dir(kind) if name[0] == "_" or name == "series"}
    if _is_old_well(old):
        dropped |= {"system", "y", "size"}
    return {name: value for name, value in old.items() if name not in dropped}


def _set_state(result: Any, state: Stored) -> None:
    """Take the attributes that a pickle holds, converting them if they are an old release's."""
    if vars(result):  # `restore` made it, so nothing here is old
        return vars(result).update(state)
    convert = None
    if "_find_series" in state:
        convert = _old_mode
    elif "_nodal" in state:
        convert = _old_plane_mode
    elif "_system" in state:
        convert = _old_motion
    elif "_options" in state or ("_solver" in state and type(result) is Sweep):
        convert = _old_sweep
    if convert:
        kind, stored = convert(state)
        made = restore(FORMAT, kind, stored)
        if kind == "DampedMode" and type(result) is LineMode:  # 0.1 had no such class
            result.__class__ = DampedMode
        state = _others(type(made), state) | vars(made)
    elif isinstance(result, Surface):
        state = vars(Surface(state["mesh"]))
    elif "_modes" in state:
        state = {"_numbers": range(1, len(state["_modes"]) + 1)} | state
    vars(result).update(state)


for _kind in (LineMode, PlaneMode, Surface, Modes, Sweep, Motion):
    _kind.__setstate__ = _set_state  # type: ignore[union-attr]
vars(hocking).update(_roots=_damped_inputs, _series=_pass_on, _as_complex=_pass_on)

# 2. The old module paths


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
    water_for: WaterFor = water_for,
) -> Modes[Any]:
    if isinstance(aperture, Region):
        return plane.solve(aperture, bond, count, edge=edge, tolerance=tolerance, progress=progress)
    problems = solver.pose(aperture, bond, count, n, edge, fixed_volume, water_for)
    return solver.solve(aperture, problems, n)


def _critical_bond(
    aperture: Aperture | Region,
    *,
    n: int | None = None,
    edge: Edge = "free",
    tolerance: float | None = None,
    progress: bool = True,
    water_for: WaterFor = water_for,
) -> float | None:
    if checks.edge_law(edge) == "pinned":
        raise ValueError("edge='pinned' has no critical Bond number; use edge='free'")
    if isinstance(aperture, Region):
        return threshold.critical_bond(aperture, tolerance, progress)
    return high_spot.critical_bond(aperture, n=n, water_for=water_for)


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
vars(profiles).update(edge_curvature=_edge_curvature)
vars(checks).update(warn_unconverged=checks.warn)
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
    "method": "apertures assembly basis fixed_point modes potential profiles section water",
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
        "eigenvectors": partial(_vectors, eigensolver.eigenvectors),
    },
    ("high_spot", "method.high_spot"): {"critical_bond": _critical_bond},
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
