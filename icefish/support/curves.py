"""The numbers behind a figure."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

HEADER = ["panel", "curve", "x", "y", "x axis", "y axis"]


def points(figure: Figure) -> Iterator[list[object]]:
    """A row under `HEADER` for each point of each line, named by its panel's title and its label.

    A label that starts with _ names a curve and stays out of the legend. A ``gid`` gives a fuller
    name than the legend has room for. A rule across a whole panel has only one coordinate.
    """
    for number, ax in enumerate(figure.axes, 1):
        panel = ax.get_title("left") or ax.get_title() or f"panel {number}"
        seen: Counter[str] = Counter()
        for line in ax.lines:
            label = str(line.get_gid() or line.get_label())
            name = "curve" if label.startswith("_child") else label.lstrip("_")
            seen[name] += 1
            name += f" {seen[name]}" * (seen[name] > 1 or name == "curve")
            pairs = np.asarray(line.get_xydata()).tolist()
            if line.get_transform() is ax.get_yaxis_transform():
                pairs = [[None, pairs[0][1]]]
            elif line.get_transform() is ax.get_xaxis_transform():
                pairs = [[pairs[0][0], None]]
            words = [
                text.replace("$", "") for text in (panel, name, ax.get_xlabel(), ax.get_ylabel())
            ]
            yield from ([*words[:2], x, y, *words[2:]] for x, y in pairs)
