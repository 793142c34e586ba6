"""Runs clang-format and clang-tidy over all C++ code. The presets lint and mingw-x64 must be configured.

clang-tidy reads each target as one unity file, which is several times faster. It takes code that
only Windows compiles from the cross-build.
"""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1]
FOLDERS = ("core", "backends", "shim-winmm", "examples", "tests")
MINGW = "x86_64-w64-mingw32"


def sources_in(unit):
    """The project's .cpp files that one compiled file stands for."""
    path = Path(unit)
    if not path.is_relative_to(SOURCE / "build"):
        return {path}
    included = re.findall(r'#include "(/.*pp)"', path.read_text()) if path.suffix in (".cxx", ".cpp") else []
    return {Path(name).resolve() for name in included}


def mingw_flags():
    """Clang does not find Debian's MinGW C++ headers by itself."""
    library = Path(subprocess.check_output([f"{MINGW}-g++-posix", "-print-libgcc-file-name"], text=True).strip()).parent
    folders = [library / "include/c++" / part for part in ("", MINGW, "backward")]
    return [f"--extra-arg={flag}" for flag in (f"--target={MINGW}", "-nostdinc++", *(f"-isystem{folder}" for folder in folders))]


def tidy_jobs(files):
    checked, jobs = set(), []
    for preset, flags in (("lint", []), ("mingw-x64", mingw_flags())):
        build = SOURCE / "build" / preset
        for unit in (entry["file"] for entry in json.loads((build / "compile_commands.json").read_text())):
            sources = sources_in(unit) & files
            only_here = preset != "lint" and any("_WIN32" in source.read_text() for source in sources)
            if sources - checked or only_here:
                checked |= sources
                jobs.append(["clang-tidy", "--quiet", "-p", build, "--extra-arg=-w", *flags, unit])
    return jobs, checked


def main():
    files = {path for folder in FOLDERS for path in (SOURCE / folder).rglob("*.[ch]pp")}
    failed = subprocess.run(["clang-format", "--dry-run", "-Werror", *files]).returncode != 0

    jobs, checked = tidy_jobs(files)
    for path in sorted(path for path in files - checked if path.suffix == ".cpp"):
        print(f"{path}: no build compiles it, so it cannot be checked")
        failed = True
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for result in pool.map(lambda job: subprocess.run(job, capture_output=True, text=True), jobs):
            if result.returncode != 0:
                print(result.stdout or result.stderr, flush=True)
                failed = True
    print(f"lint: {len(files)} files,", "with findings" if failed else "no findings")
    sys.exit(failed)


if __name__ == "__main__":
    main()
