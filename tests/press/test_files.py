"""A file goes with a chapter because the chapter names it or its run opened it, and no other."""

import pytest
from press import notes
from press.pages import files
from press.pages.folders import follow
from press.pages.page import Page

BESIDE = """a.csv data.csv run1.txt run2.txt data/x.npy data/y.npy exam/paper.txt helper.py deep.py
deep.dat b.md lib/far.py lib/unused.py ../styles/course.css ../above.py ../../outside.txt
numpy/grades.csv numpy/linalg.py course/__init__.py course/plots.py course/lazy.py course/unused.py
course/answers/ex1.py course/table.dat"""
SOURCES = {
    "helper.py": "import deep",
    "deep.py": "open(Path(__file__).parent / 'deep.dat')",
    "course/plots.py": "def later():\n    from . import lazy",
    "course/lazy.py": "open(os.path.join(HERE, 'table.dat'))",
}


def chapter(root, code, prose="Some data from the exam, a.csv, and a helper."):
    for name in BESIDE.split():
        file = follow(root / "book/week", name)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(SOURCES.get(name, ""))
    (root / "book/week/c.md").write_text(f"{prose}\n\n```{{code-cell}}\n{code}\n```\n")
    return Page(root, root / "book/week/c.md")


def taken(page, *opened):
    names = files.files_of(page, [f"book/week/{name}" for name in opened])
    return " ".join(name.removeprefix("book/").removeprefix("week/") for name in names)


@pytest.mark.parametrize(
    "code",
    [
        'plt.title("Scores in the exam")',
        'plt.title("exam")',
        'plt.plot(x, label="data")\nframe["exam"]',
        'print(f"{x:.3f}", "b.md", f"{a}/{b}", "*", f"{n} data")',
        "# Try it on a.csv, or on exam/.",
        'plt.savefig(f"{name}.csv")',
        "import sys, os\nsys.path.append('..')\nos.listdir('.'), os.listdir('..')",
        'open("../../outside.txt")',
        "!echo exam",
        # No wildcard is invented, and no variable is followed.
        'for label, stem in runs.items(): open(f"{stem}.csv")',
        'plt.title(f"{n}.csv"), print("*.csv")',
        'def load(name): return open(name + ".csv")\nload("a")',
        'open("%s.csv" % "a"), open("{}.{}".format(a, b)), open(f"../{name}.py")',
        'open(os.path.join(folder, name + ".npy")), folder.glob("*.npy")',
        "!head {name}.csv $name.csv",
        "import numpy.linalg",
    ],
)
def test_a_word_hands_out_nothing(tmp_path, code):
    assert taken(chapter(tmp_path, code)) == ""


@pytest.mark.parametrize(
    "code, expected",
    [
        ('open("data.csv")', "data.csv"),
        ("np.load('./data/x.npy')", "data/x.npy"),
        ('open("../styles/course.css")', "styles/course.css"),
        ('os.path.join("data", "x.npy")', "data/x.npy"),
        ('Path("data") / "y.npy"', "data/y.npy"),
        ('DATA = Path("data")', "data/x.npy data/y.npy"),
        ('folder = "data/"', "data/x.npy data/y.npy"),
        ('np.load(os.path.join(DATA, "y.npy"))', "data/y.npy"),
        ('Path.cwd().parent / "styles" / "course.css"', "styles/course.css"),
        ('template = "run%d.txt"', "run1.txt run2.txt"),
        ('Path().rglob("*.npy")', "data/x.npy data/y.npy"),
        ("!cat *.csv", "a.csv data.csv"),
        ("import course", "course/__init__.py"),
        (
            "from course import plots",
            "course/__init__.py course/lazy.py course/plots.py course/table.dat",
        ),
        ('Path("data") / name', "data/x.npy data/y.npy"),
        ('os.listdir("data")', "data/x.npy data/y.npy"),
        ('study("data/")', "data/x.npy data/y.npy"),
        ('open(f"run{i}.txt")', "run1.txt run2.txt"),
        ('open("run{}.txt".format(i))', "run1.txt run2.txt"),
        ('glob("*.csv")', "a.csv data.csv"),
        ('Path("data").glob("*.npy")', "data/x.npy data/y.npy"),
        ('plt.savefig("exam/new.png")', "exam"),  # an empty folder
        ("!head -n 2 run1.txt", "run1.txt"),
        ("%%bash\ncat ../styles/course.css", "styles/course.css"),
        ("%run deep", "deep.dat deep.py"),
        ("HTML('<a src=\"a.csv\">')", "a.csv"),
        ("from helper import f", "deep.dat deep.py helper.py"),
        ("import sys\nsys.path.append('lib')\nimport far", "lib/far.py"),
        ("import sys\nsys.path.insert(0, '..')\nimport above", "above.py"),
    ],
)
def test_a_path_hands_out_its_files_and_no_others(tmp_path, code, expected):
    assert taken(chapter(tmp_path, code)) == expected


@pytest.mark.parametrize(
    "prose, expected",
    [
        ("Load `a.csv`, from the `exam`.", "a.csv"),
        ("Try `np.load('data/x.npy')`.", "data/x.npy"),
        ("Look in `data/`.", "data/x.npy data/y.npy"),
        ("[The runs](run1.txt), and [a page](b.md).", "run1.txt"),
    ],
)
def test_prose_gives_a_path_as_code_or_in_a_link(tmp_path, prose, expected):
    assert taken(chapter(tmp_path, "1", prose)) == expected


def test_what_the_run_opened_travels_with_all_that_it_names_but_a_hidden_file_does_not(tmp_path):
    page = chapter(tmp_path, "1", "")
    (tmp_path / "book/week/.env").write_text("KEY=1")
    assert taken(page, "a.csv", "helper.py", ".env") == "a.csv deep.dat deep.py helper.py"
    files.note_what_stays_behind(page, ["book/week/a.csv", "book/week/.env", "outside.txt"])
    assert sorted(note.text.split()[2] for note in notes.notes) == [
        "book/week/.env,",
        "outside.txt,",
    ]


def test_a_folder_that_is_too_large_loses_its_largest_files_but_none_that_is_opened(
    tmp_path, monkeypatch
):
    page = chapter(tmp_path, 'DATA = Path("data")', "")
    for name, size in {"x.npy": 6, "y.npy": 7, "z.npy": 1}.items():
        (tmp_path / "book/week/data" / name).write_text("0" * size)
    monkeypatch.setattr(files, "MAX_BYTES", 10)
    assert files.is_small_enough(page) and taken(page, "data/y.npy") == "data/y.npy data/z.npy"
    files.note_what_stays_behind(page, ["book/week/data/y.npy"])
    assert ["do not get book/week/data/x.npy" in note.text for note in notes.notes] == [True]


def test_a_file_that_is_only_mentioned_has_a_note(tmp_path):
    files.note_what_stays_behind(chapter(tmp_path, "open('data.csv')  # or data.csv, or run1.txt"))
    said = sorted((note.place[:6], note.text.split()[4]) for note in notes.notes)
    assert said == [("cell 1", "a.csv."), ("cell 2", "run1.txt.")]


def test_a_link_in_a_circle_ends_and_too_much_is_refused(tmp_path, monkeypatch):
    page = chapter(tmp_path, '"data/"\nimport helper')
    (tmp_path / "book/week/data/again").symlink_to(tmp_path / "book/week/data")
    assert taken(page) == "data/x.npy data/y.npy deep.dat deep.py helper.py"
    assert files.is_small_enough(page)
    monkeypatch.setattr(files, "MAX_BYTES", 5)
    assert not files.is_small_enough(page)
    with pytest.raises(SystemExit, match="(?s)c.md:.*the limit is .* largest is book/week/deep.py"):
        notes.stop_if_failed()
