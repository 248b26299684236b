import csv
import json
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import nbformat
import pytest
from markdown_it import MarkdownIt
from nbclient.exceptions import CellExecutionError
from press.notebooks.conversion import to_pieces
from press.notebooks.wheels import FIRST_RELEASE, wheel_name
from press.pages.page import read

from icefish import Strip, __version__, solve

RELEASED = Path(__file__).parents[1] / "released"


def download_for(site, chapter, address):
    """A chapter's download, as it is when the site is to be published at `address`."""
    notebook = nbformat.read(site / f"_notebooks/{chapter}.ipynb", 4)
    first = notebook.cells[0]
    first.source, count = re.subn(r"(?m)^site = .*", f"site = {address!r}", first.source)
    assert count == 1
    return notebook


def test_a_displayed_formula_stays_in_its_item_of_a_list():
    formula = r'<div class="math">\[x^2\]</div>'
    page = f"<ol><li><p>Take</p>{formula}<p>and go on.</p></li><li><p>Stop.</p></li></ol>"
    (piece,) = to_pieces(page, {})
    html = MarkdownIt().render(piece.text)
    first, second = html.split("<li>")[1:]
    assert "$$\nx^2\n$$" in first and "and go on." in first and "Stop." in second


def test_a_download_installs_its_extras_from_the_wheel_beside_it(site, environment, tmp_path):
    notebook, python = download_for(site, "bounds", ""), environment()
    with pytest.raises(CellExecutionError, match="beside this notebook"):
        python.run(notebook, tmp_path)
    # A browser renames a file that it has downloaded before.
    shutil.copy(
        site / "lite/pypi" / wheel_name(), tmp_path / wheel_name().replace(".whl", " (1).whl")
    )
    assert python.run(notebook, tmp_path).startswith("Installed icefish.\n")
    assert "extras=['bounds']" in notebook.cells[0].source
    del notebook.cells[1:]
    assert python.run(notebook, tmp_path) == "icefish is ready.\n"

    # It notices a package of the same version with other contents, and mends that if it can.
    (units,) = Path(python.python).parents[1].glob("lib/*/site-packages/icefish/units.py")
    units.write_text(units.read_text(encoding="utf-8") + "# another edition", encoding="utf-8")
    (tmp_path / "elsewhere").mkdir()
    assert "Using the icefish that you have" in python.run(notebook, tmp_path / "elsewhere")
    next(tmp_path.glob("*.whl")).touch()  # as if just downloaded
    assert python.run(notebook, tmp_path) == "Installed icefish.\n"


def first_cell(site, address=""):
    notebook = download_for(site, "index", address)
    notebook.cells[1:] = [nbformat.v4.new_code_cell("import icefish; print(icefish.__version__)")]
    return notebook


def other_edition(site, folder, version, with_installer=True):
    """Saves the site's wheel in `folder` as if it were of another version."""
    with zipfile.ZipFile(site / "lite/pypi" / wheel_name()) as ours:
        with zipfile.ZipFile(folder / wheel_name(version), "w") as other:
            for name in ours.namelist():
                if with_installer or "installer" not in name:
                    content = ours.read(name).replace(__version__.encode(), version.encode())
                    other.writestr(name.replace(__version__, version), content)


@pytest.mark.parametrize("with_installer", [False, True])
def test_an_older_wheel_changes_nothing(site, environment, tmp_path, with_installer):
    python = environment()
    wheel = shutil.copy(site / "lite/pypi" / wheel_name(), tmp_path)
    assert python.run(first_cell(site), tmp_path) == f"Installed icefish.\n{__version__}\n"
    os.remove(wheel)
    other_edition(site, tmp_path, "0.2.0", with_installer)
    said = python.run(first_cell(site), tmp_path)
    assert "icefish that you have" in said and said.endswith(f"{__version__}\n")


def test_a_restart_is_asked_for_once_an_older_package_is_in_use(site, environment, tmp_path):
    python, notebook = environment(), first_cell(site)
    other_edition(site, tmp_path, "0.3.9")
    fetch = f"import shutil; shutil.copy({str(site / 'lite/pypi' / wheel_name())!r}, '.');"
    notebook.cells += map(nbformat.v4.new_code_cell, [fetch, notebook.cells[0].source])
    assert python.run(notebook, tmp_path).startswith(
        "Installed icefish.\n0.3.9\nInstalled icefish. Now restart the kernel"
    )


def test_a_first_install_for_one_user_needs_no_restart(site, environment, tmp_path):
    python = environment()
    settings = Path(python.python).parents[1] / "pyvenv.cfg"  # only then has a user a folder
    settings.write_text(settings.read_text().replace("packages = false", "packages = true"))
    python.settings = {"PIP_USER": "1", "PYTHONUSERBASE": str(tmp_path / "user")}
    shutil.copy(site / "lite/pypi" / wheel_name(), tmp_path)
    assert python.run(first_cell(site), tmp_path) == f"Installed icefish.\n{__version__}\n"
    assert list(tmp_path.glob("user/lib/*/site-packages/icefish"))


def test_as_in_colab_the_notebook_is_elsewhere_and_no_library_is_touched(
    site, base, environment, tmp_path
):
    python = environment()
    (tmp_path / "content/sample_data").mkdir(parents=True)

    def libraries():
        command = [python.python, "-m", "pip", "list", "--format=freeze"]
        return set(subprocess.check_output(command, cwd=tmp_path, text=True).split())

    before = libraries()
    said = python.run(first_cell(site, base.rstrip("/")), tmp_path / "content")
    assert said == f"Installed icefish.\n{__version__}\n"
    assert libraries() ^ before == {f"icefish=={__version__}"}


def test_a_download_needs_no_pip_and_outlives_its_site(site, base, environment, tmp_path):
    python = environment(without=["pip"])  # as uv makes them
    assert "Installed" in python.run(download_for(site, "index", base.rstrip("/")), tmp_path)
    assert not list(Path(python.python).parents[1].glob("lib/*/site-packages/pip"))
    assert "Could not get" in python.run(download_for(site, "index", f"{base}gone"), tmp_path)


@pytest.mark.parametrize("commit", ["8f6e144", "4333165", "a026c56", "f14f5df"])
@pytest.mark.parametrize("kind", ["download", "download from a site"])
def test_an_earlier_download_still_installs(site, base, environment, tmp_path, kind, commit):
    release = zipfile.Path(RELEASED / f"{commit}.zip")
    first = json.loads((release / "first-cells.json").read_text())[kind]
    (tmp_path / "bounds.md").write_bytes((release / "bounds.md").read_bytes())
    notebook = read(tmp_path / "bounds.md")
    notebook.cells.insert(0, nbformat.v4.new_code_cell(first.replace("http://SITE", base[:-1])))
    if kind == "download":  # which asks for the wheel by its name, from the page that offers it
        assert wheel_name(FIRST_RELEASE) in (site / "book/run.html").read_text(encoding="utf-8")
        shutil.copy(site / "lite/pypi" / wheel_name(FIRST_RELEASE), tmp_path)
    assert "Installed icefish" in environment().run(notebook, tmp_path)


def test_tables_and_figures_download(site):
    names = {path.name: path for path in site.glob("_downloads/book/*/*")}
    assert "<svg" in names["frequencies.svg"].read_text(encoding="utf-8")
    rows = list(csv.reader(names["eigenvalues.csv"].read_text(encoding="utf-8-sig").splitlines()))
    assert float(rows[1][1]) == pytest.approx(solve(Strip(), 1)[0].eigenvalue, rel=1e-12)
