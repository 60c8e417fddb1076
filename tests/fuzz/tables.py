"""Fuzzes the table reader, from which only InputError may come.

pip install atheris
python tests/fuzz/tables.py -max_total_time=120
"""

import bz2
import contextlib
import gzip
import io
import lzma
import sys
import tempfile
import warnings
from pathlib import Path

import atheris
import numpy as np
import openpyxl
from instrument import instrument
from rbfkit import DataWarning, InputError
from rbfkit.io import read_table

OPTIONS = [
    {},
    {"decimal": ","},
    {"decimal": ".", "delimiter": " "},
    {"header": True},
    {"header": False, "skip": 1},
    {"encoding": "cp932"},
]


def seeds():
    text = b'Title\nid,x,y,site\n,m,m,\n1,0.5,-1D3,"a, b"\n2,NA,"1,250.5",c\n3,7,8.5,d\n'
    yield from (text, text.decode().encode("utf-16"))
    yield from (module.compress(text) for module in (gzip, bz2, lzma))
    yield from (b"t\n2\nx\ny\n1 2\n3 4\n", b"sep=;\n# x;y\n1,5;2\n3;4,250\n", b",0,1\n0,1,2\n1,3,4")
    yield from (b"n,x\n#1,2\n#2,3\n", b"# a,b\n# ft,rods\nc,1\n#d,2\n")
    for array in (np.eye(2), np.ones(2, [("a", ">i2"), ("b", "U2")])):
        np.save(file := io.BytesIO(), array)
        yield file.getvalue()
    book = openpyxl.Workbook()
    book.active.append([1, 2.5])
    book.save(file := io.BytesIO())
    yield file.getvalue()


def read(data):
    """The first byte chooses the options."""
    choice = sum(data[:1])
    with contextlib.suppress(InputError):
        table = read_table(io.BytesIO(data[1:]), **OPTIONS[choice % len(OPTIONS)])
        assert len(table.text(-1)) == len(table) > 0
        assert len(table.numbers(precision="quad" if choice > 200 else "double")) == len(table)
        assert len(table[table.names[0]]) == len(table)


if __name__ == "__main__":
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", DataWarning)
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds()):
            (Path(corpus) / str(number)).write_bytes(b"\0" + seed)
        instrument("rbfkit.io")
        atheris.Setup([*sys.argv, "-timeout=10", corpus], read)
        atheris.Fuzz()
