"""What a page embeds becomes a file of the site."""

import pytest
from press.site.extraction import extract_files


@pytest.mark.parametrize(("mime", "suffix"), [("image/svg+xml", ".svg"), ("audio/wav", ".wav")])
def test_the_file_has_the_suffix_by_which_a_server_knows_its_type(tmp_path, mime, suffix):
    body = f'<source src="data:{mime};base64,aWNl">'
    linked = extract_files(body, "book/page", tmp_path, lambda path, resource: path)
    (file,) = (tmp_path / "_images").iterdir()
    assert file.suffix == suffix and file.read_bytes() == b"ice"
    assert linked == f'<source src="_images/{file.name}">'
