import pytest


@pytest.fixture
def file(tmp_path):
    """Writes a CSV file from a text in which `|` ends a line."""

    def write(text):
        (tmp_path / "data.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return tmp_path / "data.csv"

    return write
