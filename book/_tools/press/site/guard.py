"""A second guard for the student edition, which asks Sphinx and not our own reading."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node, solution_start_node

from press import notes

_SOLUTIONS = (solution_node, solution_start_node)


def refuse_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """Fail if a page for students still has a solution's box."""
    if app.config.icefish_student and any(doctree.findall(lambda n: isinstance(n, _SOLUTIONS))):
        said = (
            "This page has a solution that could not be hidden from students. "
            "Write the solution in the page's own Markdown, where its marks can be read."
        )
        notes.fail(app.env.doc2path(app.env.docname, False), "", said)


def setup(app: Sphinx) -> None:
    """Register the setting that names the edition, and the handler."""
    app.add_config_value("icefish_student", False, "env")
    app.connect("doctree-read", refuse_solutions, priority=300)
