"""Compiles every module that has a `.pxd` beside it. The rest of the build is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCES = [
    source
    for package in ("calculus", "certify")
    for source in sorted(Path(package).rglob("*.py"))
    if source.with_suffix(".pxd").exists()
]
FLAGS = [] if sys.platform == "win32" else ["-O2", "-g0"]
DIRECTIVES = {"language_level": 3, "cdivision": True, "boundscheck": False, "wraparound": False}

setup(
    ext_modules=cythonize(
        [Extension(".".join(s.with_suffix("").parts), [s.as_posix()], extra_compile_args=FLAGS) for s in SOURCES],
        build_dir="build/cython",
        compiler_directives=DIRECTIVES,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
