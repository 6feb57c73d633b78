"""The event loop and the hot paths above it: compiled where that was possible, and the same in Python."""

import os
import sys
from importlib.machinery import SOURCE_SUFFIXES, FileFinder, SourceFileLoader

from simverdict.kernel.stamp import FOLDER, is_built

FORCED_PURE = os.environ.get("SIMVERDICT_PURE", "0") not in ("", "0")
COMPILED = not FORCED_PURE and is_built()
NAME = "compiled" if COMPILED else "pure Python"

if not COMPILED:  # an extension would be imported in place of the Python file of the same name
    sys.path_importer_cache[FOLDER] = FileFinder(FOLDER, (SourceFileLoader, SOURCE_SUFFIXES))
