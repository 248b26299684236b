"""A file goes with a chapter because the chapter gives its path, and for no other reason."""

import pytest
from press import notes
from press.pages import files
from press.pages.page import Page

BESIDE = """a.csv data.csv run1.txt run2.txt data/x.npy data/y.npy exam/paper.txt helper.py deep.py
deep.dat b.md lib/far.py lib/unused.py ../styles/course.css ../above.py ../../outside.txt"""
SOURCES = {"helper.py": "import deep", "deep.py": "open(Path(__file__).parent / 'deep.dat')"}


def chapter(root, code, prose="Some data from the exam, a.csv, and a helper."):
    for name in BESIDE.split():
        file = files.follow(root / "book/week", name)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(SOURCES.get(name, ""))
    (root / "book/week/c.md").write_text(f"{prose}\n\n```{{code-cell}}\n{code}\n```\n")
    return Page(root, root / "book/week/c.md")


def taken(page):
    return " ".join(
        name.removeprefix("book/").removeprefix("week/") for name in files.files_of(page)
    )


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
        ('DATA = Path("data")\nnp.load(DATA / "y.npy")', "data/y.npy"),
        ('folder = "data/"\nnp.load(folder + "x" + ".npy")', "data/x.npy"),
        ('Path.cwd().parent / "styles" / "course.css"', "styles/course.css"),
        ('def load(name): return open(name + ".csv")\nload("a")', "a.csv"),
        ('for name in ["a"]: open("%s.csv" % "a")', "a.csv data.csv"),
        ('for name in ["a"]: open(f"{name}.csv")', "a.csv"),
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


def test_a_file_that_is_only_mentioned_has_a_note(tmp_path):
    files.note_mere_mentions(chapter(tmp_path, "open('data.csv')  # or data.csv, or run1.txt"))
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
