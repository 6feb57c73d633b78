"""Compile the kernel into the wheel. Where that fails, the same package is built in pure Python."""

import os
import runpy
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SOURCES = Path(__file__).parent / "framework"
KERNEL = SOURCES / "simverdict" / "kernel"
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the annotations are for mypy; the .pxd files give the C types
    "infer_types": True,
    "binding": False,  # methods are then called as fast as those of built-in types
    "embedsignature": True,
    "embedsignature.format": "clinic",
    "auto_pickle": False,
}
# A fused multiply and add rounds once where Python rounds twice, and both kernels must give the same bits.
FLAGS = ["/fp:precise"] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]
if sys.platform == "linux":
    FLAGS.append("-fno-plt")  # saves a jump in each call of the interpreter


def compile_kernel(folder: Path) -> list[Path]:
    """The extensions, and the stamp that vouches for them."""
    from Cython.Build import cythonize
    from setuptools import Distribution, Extension

    stamp = runpy.run_path(str(KERNEL / "stamp.py"))
    extensions = [
        Extension(f"simverdict.kernel.{Path(name).stem}", [str(KERNEL / name)], extra_compile_args=FLAGS)
        for name in stamp["MODULES"]
    ]
    modules = cythonize(
        extensions,
        build_dir=str(folder),
        include_path=[str(SOURCES)],
        compiler_directives=DIRECTIVES,
        quiet=True,
    )
    build = Distribution({"ext_modules": modules}).get_command_obj("build_ext")
    build.build_lib, build.build_temp, build.parallel = str(folder), str(folder), os.cpu_count()
    build.ensure_finalized()
    build.run()
    (folder / stamp["STAMP"]).write_text(stamp["checksum"](), "ascii")
    return [*map(Path, build.get_outputs()), folder / stamp["STAMP"]]


def install_in_place(built: list[Path]) -> None:
    for file in built:
        (KERNEL / file.name).unlink(missing_ok=True)  # a running program may have the old one mapped
        shutil.copy(file, KERNEL)


class KernelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        try:
            built = compile_kernel(Path(self._folder.name))
        except Exception as error:
            self.app.display_warning(f"The kernel was not compiled, and will run in pure Python: {error}")
            return
        if version == "editable":
            install_in_place(built)
        else:
            build_data["force_include"] |= {str(file): f"simverdict/kernel/{file.name}" for file in built}
            build_data["pure_python"], build_data["infer_tag"] = False, True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()


if __name__ == "__main__":  # after an edit to the kernel of an editable install
    with tempfile.TemporaryDirectory() as scratch:
        install_in_place(compile_kernel(Path(scratch)))
