"""A script that each kernel runs as it starts. It logs the files that the chapter opens.

Python tells an audit hook of each. It says nothing of what a library in C or another program
opens, so such a file travels only if the page names it.
"""

import gc
import json
import os
import sys
from contextlib import suppress
from typing import Any

#: The events that start another program, which might read anything.
PROGRAMS = {"os.exec", "os.posix_spawn", "os.spawn", "os.system", "subprocess.Popen"}
#: The other events that matter, whose first argument is a path, with what they do to it.
ACTIONS = {
    "open": "read",
    "os.rename": "read",
    "sqlite3.connect": "read",
    "os.chdir": "enter",
    "os.mkdir": "write",
    "os.listdir": "list",
    "os.scandir": "list",
}
#: The libraries' own files are no concern of ours, and there are thousands.
LIBRARIES = tuple({sys.prefix + os.sep, sys.base_prefix + os.sep})
LOG = os.environ["ICEFISH_LOG"]


def log(action: str, path: str) -> None:
    """Add a line. The file is opened each time, since a forked process may close all it has."""
    with suppress(OSError), open(LOG, "ab", buffering=0) as file:
        file.write(json.dumps([action, path]).encode() + b"\n")


def watch(event: str, arguments: tuple[Any, ...]) -> None:
    """Log an event, if it matters."""
    if event in PROGRAMS:
        log("start", "")
    if event not in ACTIONS or isinstance(arguments[0], int):  # a number is a file that is open
        return
    action = ACTIONS[event]
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_TRUNC):
        action = "write"
    if action == "list" and (caller := sys._getframe().f_back):
        if "importlib" in caller.f_globals.get("__name__", ""):
            return  # it looks through the chapter's folder for each module, and for plugins
    try:
        path = os.path.abspath(os.fsdecode(arguments[0] or "."))
    except (OSError, TypeError):  # an error here would be taken for the chapter's own
        return
    if path != LOG and not path.startswith(LIBRARIES):
        log(action, path)


sys.addaudithook(watch)
# Python searches for garbage after each 700 new objects, which takes a sixth of a short run.
gc.set_threshold(100_000)
