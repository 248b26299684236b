# Install any library that this chapter needs, and that you lack.
import importlib
import shutil
import subprocess
import sys
from importlib.util import find_spec
from site import ENABLE_USER_SITE, addsitedir, getusersitepackages


def install_missing(libraries: dict[str, str]) -> None:
    missing = [name for name, module in libraries.items() if not find_spec(module)]
    if not missing:
        return
    command = [sys.executable, "-m", "pip", "install"]
    if not find_spec("pip") and (uv := shutil.which("uv")):
        command = [uv, "pip", "install", "--python", sys.executable]
    elif not find_spec("pip"):
        subprocess.run([sys.executable, "-m", "ensurepip"], capture_output=True)
    done = subprocess.run([*command, *missing], capture_output=True, errors="replace")
    if done.returncode:
        raise RuntimeError(f"Could not install {', '.join(missing)}:\n{done.stderr}")
    # Where pip may not write, it makes a folder for the user, which Python has not yet seen.
    if ENABLE_USER_SITE and getusersitepackages() not in sys.path:
        addsitedir(getusersitepackages())
    importlib.invalidate_caches()
    print(f"Installed {', '.join(missing)}.")
