"""Write reference.md from the signatures, docstrings and flags, so that no default is typed twice."""

from pathlib import Path

from reference_parts.commands import commands_part
from reference_parts.names import names_part

if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(f"{names_part()}\n\n{commands_part()}\n", "utf-8")
