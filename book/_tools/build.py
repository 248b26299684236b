"""What `make` runs, for where there is none: ``build.py book``, ``preview``, ``student``, …"""

import gc
import os
import sys
from pathlib import Path

# An environment remembers the folder in which it was made. If the project has since been moved or
# copied, this process and the kernels that it starts must still import the package that is here.
root = str(Path(__file__).resolve().parents[2])
sys.path.insert(1, root)
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")]))
os.environ.pop("MPLBACKEND", None)  # if it is not installed here, Matplotlib cannot be imported
gc.set_threshold(100_000)  # as in the kernels: see press/run/kernel.py

from press.commands import main  # noqa: E402

main(*sys.argv[1:])
