import os

import pytest
import recorded_curves


@pytest.fixture(scope="session")
def record():
    """The recorded curves of the paper's nine figures, by number. Other files are left alone."""
    if not recorded_curves.FOLDER.is_dir() and os.environ.get("STRICT", "") in ("", "0"):
        pytest.skip("this book has no record of the paper's figures: set STRICT=1 to require one")
    return {figure: recorded_curves.read(figure) for figure in range(1, 10)}
