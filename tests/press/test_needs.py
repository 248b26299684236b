"""A notebook's first cell brings what its chapter needs, and no more."""

import json
import re
import sys
import zipfile

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from press import notes
from press.notebooks import needs
from press.notebooks.downloads import write_notebooks
from press.pages.page import Page

R = {"name": "ir", "display_name": "R", "language": "R"}


@pytest.fixture
def offer(tmp_path):
    """Gives a chapter's download, its notebook for browsers or None, and what browsers lack."""

    def notebooks_of(source, files=None, **metadata):
        folder = tmp_path / "book"
        paths = {f"book/{name}": folder / name for name in files or {}}
        executed = new_notebook(cells=[new_code_cell(source)], metadata=metadata)
        for name, text in {"one.ipynb": json.dumps(executed), **(files or {})}.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)
        page = Page(tmp_path, folder / "one.ipynb")
        places = tmp_path / "download/one.ipynb", tmp_path / "lite/one.ipynb"
        lacking = write_notebooks(page, paths, executed, executed.cells, *places)
        return *(nbformat.read(path, 4) if path.exists() else None for path in places), lacking

    return notebooks_of


def installs(notebook):
    """Whether a download installs icefish, and the other libraries that it does."""
    first = notebook.cells[0].source
    calls = re.findall(r"^ *(install_missing\(.*)", first, re.M)
    libraries = eval(calls[0], {"install_missing": list}) if calls else []
    return "icefish/installer" in first, libraries


@pytest.mark.parametrize(
    "source, loaded, icefish, libraries",
    [
        ("import icefish, numpy", ["icefish", "numpy", "scipy"], True, []),
        ("import icefish, pint", ["icefish", "pint", "flexparser"], True, ["Pint"]),
        ("__import__('icefish')", ["icefish"], True, []),
        (
            "from myst_nb import glue\nimport yaml",
            ["myst_nb", "yaml"],
            False,
            ["myst-nb", "PyYAML"],
        ),
        ("import pandas", ["pandas", "matplotlib"], False, ["matplotlib", "pandas"]),
        ("import skfem", ["skfem"], False, ["scikit-fem"]),
        ("import json, nowhere, IPython", ["json", "IPython", "yaml"], False, []),
        ("try:\n    import pint\nexcept ImportError:\n    pass", ["pint"], False, ["Pint"]),
        ("if False:\n    import pint", ["sys"], False, []),
        ("import pint", None, False, ["Pint"]),
        ("if True:\n    from icefish import solve", None, True, []),
    ],
)
def test_a_download_installs_what_is_imported(offer, source, loaded, icefish, libraries):
    download, _, _ = offer(source, **({"loaded": loaded} if loaded else {}))
    found = installs(download)
    assert found[0] == icefish
    assert [name.lower() for name in found[1]] == [name.lower() for name in libraries]


def test_the_imports_choose_the_extras_of_a_chapter_that_is_not_run(offer):
    download, lite, _ = offer("import icefish, flint")
    assert installs(download) == (True, []) and "extras=['bounds']" in download.cells[0].source
    assert "icefish[bounds] @" in lite.cells[1].source
    assert lite.cells[1].source == download.cells[0].source


def test_a_helpers_imports_count_and_its_name_does_not(offer):
    files = {"pint.py": "import icefish, yaml", "bs4/__init__.py": "", "pandas/pandas.csv": ""}
    source = "%%writefile ezdxf.py\nimport pint, bs4, pandas, ezdxf"
    assert installs(offer(source, files)[0]) == (True, ["pandas", "PyYAML"])


@pytest.mark.parametrize(
    "name, installer, from_folder, expected",
    [
        ("course-tools", "pip", False, ["course-tools"]),
        ("course-tools", "pip", True, []),
        ("course-tools", "conda", True, ["course-tools"]),
        ("icefish", "pip", False, []),
    ],
)
def test_no_index_is_asked_for_a_name_that_may_be_a_strangers(
    offer, tmp_path, monkeypatch, name, installer, from_folder, expected
):
    record = tmp_path / f"packages/{name.replace('-', '_')}-1.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text(f"Name: {name}\nVersion: 1\n")
    (record / "top_level.txt").write_text("course_tools\n")
    (record / "INSTALLER").write_text(f"{installer}\n")
    if from_folder:
        (record / "direct_url.json").write_text('{"url": "file:///tools", "dir_info": {}}')
    monkeypatch.setattr(sys, "path", [str(record.parent), *sys.path])
    monkeypatch.setattr(needs, "_providers", needs.packages_distributions)
    assert installs(offer("import course_tools")[0]) == (False, expected)
    assert ("does not install course_tools" in str(notes.notes)) == (not expected)


def test_a_chapter_that_needs_nothing_has_no_cell_of_ours(offer):
    download, lite, _ = offer("import math", loaded=["math", "IPython"])
    for notebook in (download, lite):
        assert [c.source for c in notebook.cells if c.cell_type == "code"] == ["import math"]


def test_a_browser_loads_what_no_cell_imports_and_not_icefish(offer):
    files, loaded = {"tools.py": "import sympy"}, ["pandas", "matplotlib"]
    _, lite, _ = offer("import pandas, tools", files, loaded=loaded)
    assert "# in a browser\n    import matplotlib\n    import sympy\nelse:" in lite.cells[1].source
    assert "icefish" not in str(lite)


@pytest.mark.parametrize("without", [[], ["pip"]], ids=["pip", "uv"])
def test_a_download_installs_a_missing_library_and_runs_without_icefish(
    offer, environment, tmp_path, without
):
    (tmp_path / "wheels").mkdir()
    with zipfile.ZipFile(tmp_path / "wheels/PyYAML-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("yaml.py", "origin = 'the wheel'")
        about = "PyYAML-1.dist-info"
        wheel.writestr(f"{about}/METADATA", "Metadata-Version: 2.1\nName: PyYAML\nVersion: 1\n")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{about}/RECORD", "")
    python = environment(without=["yaml", "PyYAML", "pyyaml", *without])
    (tmp_path / "uv.toml").write_text('no-index = true\nfind-links = ["wheels"]\n')
    python.settings = {
        "PIP_CONFIG_FILE": "/dev/null",
        "PIP_FIND_LINKS": str(tmp_path / "wheels"),
        "UV_CONFIG_FILE": str(tmp_path / "uv.toml"),
        "UV_FIND_LINKS": str(tmp_path / "wheels"),
    }
    download, _, _ = offer("import yaml\nprint(yaml.origin)")
    assert python.run(download, tmp_path) == "Installed PyYAML.\nthe wheel\n"
    assert python.run(download, tmp_path) == "the wheel\n"


def test_a_chapter_in_another_language_keeps_its_kernel_and_gets_no_python(offer):
    source = 'runs <- read.csv("runs.csv")'
    download, lite, lacking = offer(source, {"runs.csv": "1,2"}, kernelspec=R)
    assert download.metadata == {"kernelspec": R}
    assert [cell.source for cell in download.cells] == [source]
    assert lite is None and lacking == ["R"]
    assert "Only a download in Python holds its files" in str(notes.notes)


@pytest.mark.parametrize(
    "prose, asks",
    [("Use `icefish.solve`.", True), ("```\nimport icefish\n```", True), ("icefish", False)],
)
def test_an_exercise_may_ask_for_icefish_in_its_prose(tmp_path, prose, asks):
    (tmp_path / "one.md").write_text(prose)
    assert needs.asks_for_icefish(Page(tmp_path, tmp_path / "one.md")) == asks
