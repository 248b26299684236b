# Run this cell first. It installs the book's own icefish, or brings it up to date.
import io
import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
import zlib
from importlib import invalidate_caches
from importlib.util import find_spec
from pathlib import Path
from urllib.request import Request, urlopen


def install_icefish(site: str, requirement: str, modules: list[str], edition: int) -> None:
    def installed() -> Path | None:
        invalidate_caches()
        spec = find_spec("icefish")
        return Path(spec.origin).parent if spec and spec.origin else None

    def is_this_edition() -> bool:
        files = sorted(home.rglob("*.py")) if (home := installed()) else []
        return sum(zlib.crc32(file.read_bytes()) for file in files) == edition

    def fetch(path: str) -> bytes:
        request = Request(f"{site}/lite/pypi/{path}", headers={"Cache-Control": "no-cache"})
        with urlopen(request, timeout=30) as response:
            return response.read()

    home, content = installed(), b""
    if home and (home.parent / "pyproject.toml").exists():
        return  # a copy of the project, which is its owner's to change
    ready = home is not None and all(map(find_spec, modules))

    # Find the wheel: on the site, or else beside this notebook.
    try:
        content = fetch(json.loads(fetch("icefish.json"))["wheel"]) if site else b""
    except (OSError, ValueError) as error:
        print(f"Could not get icefish from {site}: {error}")
    on_site = bool(content)
    beside = sorted(Path().glob("icefish-*.whl"), key=lambda file: file.stat().st_mtime)
    if beside and not on_site:
        older = home and beside[-1].stat().st_mtime < home.stat().st_mtime
        content = b"" if ready and older and is_this_edition() else beside[-1].read_bytes()
    advice = (
        'save the wheel from the page "Run this book" beside this notebook (in Colab, upload it '
        "to the Files panel), and run this cell again."
    )
    if not (content or ready):
        raise FileNotFoundError(f"icefish is not installed: {advice}")

    # Two editions may have one version number, so compare the files themselves.
    if content:
        wheel = zipfile.ZipFile(io.BytesIO(content))
        for name in wheel.namelist():
            if home and name.startswith("icefish/"):
                file = home.parent / name
                ready = ready and file.exists() and file.read_bytes() == wheel.read(name)
    if not ready:
        pip = [sys.executable, "-m", "pip", "install"]
        if not find_spec("pip") and (uv := shutil.which("uv")):
            pip = [uv, "pip", "install", "--python", sys.executable]
        elif not find_spec("pip"):
            subprocess.run([sys.executable, "-m", "ensurepip"], capture_output=True)
        (record,) = (name for name in wheel.namelist() if name.endswith(".dist-info/RECORD"))
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, record.replace(".dist-info/RECORD", "-py3-none-any.whl"))
            file.write_bytes(content)
            for options in (["--force-reinstall", "--no-deps"], []):  # it, and then its libraries
                command = [*pip, *options, f"{requirement} @ {file.as_uri()}"]
                done = subprocess.run(command, capture_output=True, errors="replace")
                if done.returncode:
                    raise RuntimeError(f"Could not install icefish:\n{done.stderr}")
        print("Installed icefish." + " Restart the kernel to use it." * ("icefish" in sys.modules))
    if not is_this_edition() and not on_site:
        print(f"This notebook was made with another edition of icefish. If a cell fails, {advice}")
