"""With only the core installed, its tests run, and those that need more skip and say why."""

import os
from importlib.util import find_spec

import pytest

#: The modules of the extras and of the tests' own libraries. CI has them all, and may skip nothing.
OPTIONAL = """astropy bs4 ezdxf flint geopandas jupytext myst_nb nbclient nbformat nbmake pandas
pint pyproj pythoncdt shapely skfem sphinx threadpoolctl yaml""".split()
ABSENT = set() if os.environ.get("CI") else {name for name in OPTIONAL if not find_spec(name)}

pytest_plugins = [] if ABSENT & {"myst_nb", "nbmake"} else ["chapters"]


def absent_module(error):
    """The optional module for want of which `error` was raised, if that is why."""
    while error:
        if isinstance(error, ModuleNotFoundError) and str(error.name).partition(".")[0] in ABSENT:
            return error.name
        inner = getattr(error, "exc_info", [None, None])[1]  # where a doctest keeps its error
        error = inner or error.__cause__ or error.__context__
    return None


def skip_if_absent(report, call, path):
    if report.failed and call.excinfo and (name := absent_module(call.excinfo.value)):
        report.outcome, report.longrepr = "skipped", (str(path), 0, f"Skipped: needs {name}")
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    return skip_if_absent((yield), call, item.path)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    return skip_if_absent(report, getattr(report, "call", None), collector.path)


def pytest_ignore_collect(collection_path, config):
    """A chapter's helper module is no test, and may need the chapter's folder."""
    in_book = collection_path.is_relative_to(config.rootpath / "book")
    return (in_book and collection_path.suffix == ".py") or None
