"""An exercise or a solution that starts and never ends, or has a heading inside, loses its box.

sphinx-exercise would stop the build.
"""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx_exercise.nodes import exercise_end_node, solution_end_node, solution_start_node
from sphinx_exercise.transforms import CheckGatedDirectives

logger = logging.getLogger(__name__)
#: The nodes that sphinx-exercise leaves behind when it cannot pair them.
_GATES = (exercise_end_node, solution_end_node, solution_start_node)


def drop_lone_gates(app: Sphinx, doctree: nodes.document) -> None:
    """Those that pair up have been merged by now."""
    for gate in list(doctree.findall(lambda node: isinstance(node, _GATES))):
        logger.warning(
            "A directive such as solution-start has no matching end, or there is a heading "
            "between the two. Its contents are shown without their box.",
            location=gate,
        )
        gate.parent.remove(gate)


def setup(app: Sphinx) -> None:
    """Replace that extension's check."""
    app.setup_extension("sphinx_exercise")
    app.registry.transforms.remove(CheckGatedDirectives)
    app.connect("doctree-read", drop_lone_gates, priority=400)
