"""Make some calls with whichever icefish is on the path, and note what happened.

    python tests/released/make_calls.py calls.json outcomes.json

A call that the release does not offer raises NameError, like any other that does not work.
"""

import contextlib
import io
import json
import math
import re
import sys
import warnings
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import icefish


def sketch(value):
    """A figure that is quick to save."""
    figure, ax = plt.subplots()
    ax.plot([0, 1])
    ax.set_axis_off()
    return figure


def drawing(source, names):
    """What a call has drawn: the place of each panel, or a picture's links, labels and start."""
    made = eval(source, names)
    if isinstance(made, tuple):
        figure = made[0]
        places = [ax.get_subplotspec().get_geometry() for ax in figure.axes]
        return np.array([*figure.get_size_inches(), *np.ravel(places)]).tolist()
    html = made._repr_mimebundle_()["text/html"]
    return re.findall(r' (?:download|data-value|value)="([^"]*)"', html)


def verdict(source, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed, names["check"]():
        exec(source, names)
    return printed.getvalue().strip()


def main(calls, outcomes):
    warnings.simplefilter("ignore")
    names = {"np": np, "inf": math.inf, "sys": sys, "sketch": sketch}
    names |= {"Decimal": Decimal, "Fraction": Fraction, "Path": Path}
    for module in map(import_module, filter(find_spec, ["icefish.exercises", "icefish.plotting"])):
        names |= {name: getattr(module, name) for name in module.__all__}
    found = []
    for source, kind in json.loads(Path(calls).read_text()):
        try:
            found.append(drawing(source, names) if kind == "figure" else verdict(source, names))
        except (Exception, SystemExit) as error:
            found.append(f"Raised {error!r}")
        plt.close("all")
    Path(outcomes).write_text(json.dumps({"package": icefish.__file__, "outcomes": found}))


if __name__ == "__main__":
    main(*sys.argv[1:])
