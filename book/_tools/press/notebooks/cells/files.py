# Run this cell too. It unpacks the chapter's files into a folder, and works in that folder.
import base64
import io
import os
import sys
import zipfile
from pathlib import Path


def unpack_files(folder: str, inner: str, packed: str) -> None:
    here = Path.cwd()  # which is inside the folder if this cell has run before
    top = next((path for path in [here, *here.parents] if path.name == folder), here / folder)
    archive = zipfile.ZipFile(io.BytesIO(base64.b64decode(packed)))
    if "NBGRADER_EXECUTION" in os.environ:  # nbgrader brings the files, and any for hidden tests
        if all(os.path.exists(os.path.relpath(name, inner)) for name in archive.namelist()):
            return
    for name in archive.namelist():
        if not (top / name).exists():  # so that your changes to them are kept
            archive.extract(name, top)
    (top / inner).mkdir(parents=True, exist_ok=True)
    os.chdir(top / inner)
    sys.path.insert(0, os.getcwd())
    print(f"The chapter's files are in {folder}.")
