"""Whether the extensions beside this file were built from these sources. The build runs this file too."""

import os
import zlib
from importlib.machinery import EXTENSION_SUFFIXES

FOLDER = os.path.dirname(__file__)
MODULES = ("core.pyx", "chance.py", "queueing.py", "stores.py", "totals.py", "units.py")
STAMP = f"built{EXTENSION_SUFFIXES[0]}.txt"  # written last, so a build that failed half way has none


def checksum() -> str:
    total = 0
    for name in sorted(os.listdir(FOLDER)):
        if name in MODULES or name.endswith((".pxd", ".pxi")):
            with open(os.path.join(FOLDER, name), "rb") as source:
                total = zlib.crc32(source.read(), total)
    return str(total)


def is_built() -> bool:
    """False also for an editable install whose kernel was edited since."""
    try:
        with open(os.path.join(FOLDER, STAMP), encoding="ascii") as stamp:
            return stamp.read() == checksum()
    except OSError:
        return False
