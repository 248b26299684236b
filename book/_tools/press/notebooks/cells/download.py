# Install this book's icefish, or bring it up to date.
import json
import runpy
from importlib.util import find_spec
from pathlib import Path
from urllib.request import urlopen, urlretrieve
from zipfile import Path as ZipPath

site = ""
# The package is one file, a wheel. Take the site's, or else one beside this notebook.
wheels = sorted(Path().glob("icefish-*.whl"), key=lambda file: file.stat().st_mtime)
try:
    if site:
        latest = json.load(urlopen(f"{site}/lite/pypi/icefish.json", timeout=30))["wheel"]
        wheels.append(Path(urlretrieve(f"{site}/lite/pypi/{latest}")[0]))
except (OSError, ValueError) as error:
    print(f"Could not get icefish from {site}: {error}")

# A wheel of this edition, or of a later one, brings the script that installs it.
wheels = [file for file in wheels if ZipPath(file, "icefish/installer/").exists()]
advice = 'save the wheel from the page "Run this book" beside this notebook, and run this again.'
if wheels:
    runpy.run_path(f"{wheels[-1]}/icefish/installer")["install"](wheels[-1], extras=[])
elif find_spec("icefish"):
    print(f"Using the icefish that you have. If a cell fails, {advice}")
else:
    raise FileNotFoundError(f"icefish is not installed: {advice}")
