"""What the build takes a browser to have, against the npm package of the kernel's Pyodide."""

import pytest
from measures import missing, wheels_of
from press.notebooks.needs import lacking_in_browser
from press.notebooks.wheels import pyodide_modules


def test_a_library_that_icefish_itself_loads_counts(sample):
    assert "Run in your browser" in sample.page("bounds")
    assert "does not have pythoncdt" in sample.page("outline")


def test_the_builds_list_is_pyodides_own(lock):
    assert pyodide_modules() == {m for entry in lock["packages"].values() for m in entry["imports"]}


@pytest.mark.parametrize(
    "code, lacking",
    [
        ("import numpy, pint.facets", ["pint"]),
        ("%matplotlib inline\nfrom pint import (\n    Unit,\n)", ["pint"]),
        ("def f():\n    import multiprocessing", ["multiprocessing"]),
        ("import matplotlib_inline.backend_inline", []),
        ("!ls", ["a shell"]),
        ("# import pint\nprint('import pint')\nimport pandas", []),
        ("try:\n    import pint\nexcept ImportError:\n    pint = None", []),
    ],
)
def test_the_build_knows_what_a_browser_lacks(code, lacking):
    assert lacking_in_browser([code], {}, []) == lacking


def test_the_check_can_fail(site, lock):
    wheels = wheels_of(site)
    assert missing(["icefish[shapes]"], {"nowhere"}, lock, wheels) == ["pythoncdt", "nowhere"]
    assert missing(["numpy>=99"], [], lock, wheels) == ["numpy"]
    without_flint = {name: entry for name, entry in lock["packages"].items() if "flint" not in name}
    lock = lock | {"packages": without_flint}
    assert not missing(["icefish[bounds]"], {"flint"}, lock, wheels)
    others = [wheel for wheel in wheels if "flint" not in wheel.name]
    assert missing(["icefish[bounds]"], [], lock, others) == ["python-flint"]
    newer = lock | {"info": lock["info"] | {"abi_version": "2099_0"}}
    assert missing(["icefish[bounds]"], [], newer, wheels) == ["python-flint"]
