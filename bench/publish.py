"""Runs the benchmarks that docs/performance.md names, and writes their tables into it.

A block there is a comment with a command, then what that printed, then `<!-- end -->`.
"""

import argparse
import importlib.metadata
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

import rbfkit as rk
from timing import THREADS, processor

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "performance.md"
BLOCK = re.compile(r"<!-- (?!end)(.+?) -->\n.*?<!-- end -->", re.DOTALL)
PEERS = ("numpy", "scipy", "pandas", "python-flint", "treverhines-rbf", "ferreus_rbf", "gpboost")


def machine() -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    compiler = subprocess.check_output(["c++", "--version"], text=True).partition("\n")[0]
    rows = {
        "Processor": f"{processor()}, {os.cpu_count()} cores, {rk.build_info()['isa']}",
        "Memory": f"{memory:.0f} GiB",
        "Threads": f"{THREADS}, for both sides of each ratio",
        "Software": f"{platform.system()}, {compiler}, Python {platform.python_version()}",
        "Peers": ", ".join(f"{name} {importlib.metadata.version(name)}" for name in PEERS),
    }
    return "| | |\n| --- | --- |\n" + "\n".join(f"| {k} | {v} |" for k, v in rows.items())


def tables_of(command: str) -> str:
    """These two settings hold OpenBLAS to the kernels of an older processor."""
    slowing = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
    environment = {name: value for name, value in os.environ.items() if name not in slowing}
    words = [sys.executable if word == "python" else word for word in command.split()]
    printed = subprocess.check_output(words, cwd=ROOT, env=environment, text=True)
    lines = [line for line in printed.splitlines() if line.startswith("|") or not line]
    tables = "\n".join(lines).strip()
    return f"`{command}`\n\n{tables}" if tables else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the commands that hold one of these")
    words = parser.parse_args().words
    for command in BLOCK.findall(PAGE.read_text()):
        if words and not any(word in command for word in words):
            continue
        print(command, flush=True)
        if body := machine() if command == "machine" else tables_of(command):
            print(body, end="\n\n", flush=True)
            page = PAGE.read_text()
            start, end = next(m.span() for m in BLOCK.finditer(page) if m[1] == command)
            PAGE.write_text(f"{page[:start]}<!-- {command} -->\n{body}\n<!-- end -->{page[end:]}")


if __name__ == "__main__":
    main()
