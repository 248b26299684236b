"""Five notebooks with the habits of real courses, and the files that go with them."""

import base64
import io
import json

import matplotlib.pyplot as plt
from nbformat.v4 import new_code_cell as code
from nbformat.v4 import new_markdown_cell as text
from nbformat.v4 import new_notebook, new_raw_cell


def picture(word):
    figure = plt.figure(figsize=(3, 1.2), facecolor="lightblue")
    figure.text(0.5, 0.5, word, ha="center", va="center", size=24)
    figure.savefig(stream := io.BytesIO(), format="png")
    plt.close(figure)
    return stream.getvalue()


def graded(**kind):
    return {"nbgrader": {"grade": False, "solution": False, "schema_version": 3, **kind}}


def homework():
    """From nbgrader, on Windows."""
    pasted = {"image.png": {"image/png": base64.b64encode(picture("pasted")).decode()}}
    cells = [
        text("Fill in any place that says `YOUR CODE HERE`, and your name:"),
        code('NAME = ""\nCOLLABORATORS = ""'),
        text("---"),
        text("### Problem 1 (2 points)\nThe hole:\n![image.png](attachment:image.png)"),
        code("%matplotlib inline\nimport numpy as np, matplotlib.pyplot as plt"),
        code(
            "def period(lam):\n\t'''The period.'''\n\t### BEGIN SOLUTION\n"
            "\treturn 2*np.pi/np.sqrt(lam) + 0*4141\n\t### END SOLUTION",
            metadata=graded(solution=True, grade_id="a"),
        ),
        code(
            "assert np.isclose(period(1), 2*np.pi)\n### BEGIN HIDDEN TESTS\n"
            "assert period(4141) < 1\n### END HIDDEN TESTS",
            metadata=graded(grade=True, grade_id="b", points=2),
        ),
        code("lam = np.linspace(1, 9)\nplt.plot(lam, period(lam))\nplt.show()"),
        text("### Problem 2\nWhy?\n=== BEGIN MARK SCHEME ===\nGive 4141.\n=== END MARK SCHEME ==="),
        text("Because $\\omega^2 = 4141$.", metadata=graded(solution=True, grade_id="c")),
    ]
    cells[3].attachments = pasted
    for cell in cells:
        cell.source = cell.source.replace("\n", "\r\n")
    return cells


def lecture():
    """LaTeX and HTML, as loose as Jupyter allows."""
    return [
        text("# Lecture 3: waves\n<center><i>Spring term</i></center>\n\n[Go on](#Two-equations)"),
        text("$\\newcommand{\\pd}[2]{\\frac{\\partial #1}{\\partial #2}}$"),
        text(
            "### Two equations\nThey are\n\\begin{align}\na_1 &= \\pd{u}{x} * b_1 \\\\\n"
            "a_2 &= b_2\n+ c * d\n\\end{align}\nand\n$$\\begin{align}\nx_1 &= 1 \\\\\nx_2 &= 2\n"
            "\\end{align}$$\nwith $$M=\\begin{pmatrix}1&0\\\\0&1\\end{pmatrix}$$ and $ k = 2 $."
        ),
        text(
            '<img src="figs/the rim.png" width="200">\n\n'
            '<div class="alert alert-info">\n<b>Note:</b> here $h_0 < 1$.\n</div>\n\n'
            '<center><img src="figs/the rim.png" style="width: 30%"/><br>The rim.</center>'
        ),
        text(
            "# Part II\n| $m$ | $\\lambda_m$ |\n|---|---|\n| 1 | 2.75 |\n\n- [x] read it\n"
            '- ~~skip it~~\n\n<font color="red">It costs \\$5.</font> See https://example.org.\n\n'
            "$$\n\\begin{equation} E = T + V \\end{equation}\n$$\n***"
        ),
        new_raw_cell("A raw cell."),
        code("from IPython.display import Math\nMath(r'\\omega_1^2 = \\lambda_1')"),
    ]


def data_lab():
    """Otter's marks, a helper and a file."""
    return [
        text("# Measured periods\n![The tank](tank.png)"),
        code(
            "import numpy as np\nfrom tools import mean\n"
            "df = np.genfromtxt('runs.csv', delimiter=',', names=True).view(np.recarray)"
        ),
        code("low, high = 4141 * 0, mean(df.period)  # SOLUTION\nkey = 4141  # SOLUTION NO PROMPT"),
        code("print('range', high - low)"),
        code(
            "from icefish.plotting import panels, show\nfigure, ax = panels()\n"
            "ax.plot(df.radius, df.period)\nax.twinx().plot(df.radius, 1 / df.period, 'C1')\n"
            "show(figure, 'periods', 'One line rises, and one falls.')"
        ),
    ]


def demonstration():
    """A library that browsers lack, and a widget, as ipywidgets displays one."""
    view = {"application/vnd.jupyter.widget-view+json": {"model_id": "a"}, "text/plain": "Slider()"}
    return [
        text("# With units"),
        code("import pint\n3 * pint.UnitRegistry().cm"),
        code("import pandas as pd\npd.DataFrame({'radius': [0.1, 0.2], 'period': [0.38, 0.54]})"),
        code(f"display({view}, raw=True)"),
    ]


def from_colab():
    """A form, an extra that it does not declare, rich outputs and an error on purpose."""
    return [
        text('<a id="top"></a>\n## **Bounds**\n\n1. Run it.\n2. Change `Bo`.\n\n> Then ask why.'),
        code(
            "#@title Parameters\nBo = 10  #@param {type:'number'}\n"
            "from icefish import Strip, enclose\nprint(len(enclose(Strip(), Bo)), 'enclosures')",
            metadata={"id": "x7Qa", "cellView": "form", "colab": {"height": 35}},
        ),
        code("%%time\ntotal = sum(range(10))"),
        code(
            "from IPython.display import HTML, Image, Markdown\n"
            "display(Markdown('**Bo** is $10^1$'), HTML('<b>In bold</b>'))\nImage('result.png')"
        ),
        code("1 / 0", metadata={"tags": ["raises-exception"]}),
        text("[Back to the top](#top)"),
    ]


NOTEBOOKS = {
    "homework #2": homework,
    "lecture-20270115": lecture,
    "week2/lab": data_lab,
    "week2-lab": demonstration,
    "Übung 5": from_colab,
}


def add_to(folder):
    """Save them in a book's folder."""
    files = {"figs/the rim.png": picture("rim"), "result.png": picture("result")}
    files["week2/tank.png"] = picture("tank")
    files["week2/runs.csv"] = b"radius,period\n0.1,0.38\n0.2,0.54\n"
    files["week2/tools.py"] = b"def mean(x):\n    return sum(x) / len(x)\n"
    kernel = {"kernelspec": {"name": "conda-env-course-py", "display_name": "Course"}}
    for name, cells in NOTEBOOKS.items():
        notebook = new_notebook(cells=cells(), metadata=kernel, nbformat_minor=5)
        files[f"{name}.ipynb"] = json.dumps(notebook).encode()
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
