# Run this cell too. It unpacks the chapter's files into a folder, and works in that folder.
import base64
import io
import os
import sys
import zipfile
from pathlib import Path


def unpack_files(folder: str, packed: str) -> None:
    if Path.cwd().name != folder:
        Path(folder).mkdir(exist_ok=True)
        os.chdir(folder)
    archive = zipfile.ZipFile(io.BytesIO(base64.b64decode(packed)))
    for name in archive.namelist():
        if not Path(name).exists():  # so that your changes to them are kept
            archive.extract(name)
    sys.path.insert(0, os.getcwd())
    print(f"The chapter's files are in {folder}.")
