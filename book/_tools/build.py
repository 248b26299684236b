"""What `make` runs, for where there is none: ``build.py book``, ``preview``, ``student``, …"""

import sys

from press.commands import main

main(*sys.argv[1:])
