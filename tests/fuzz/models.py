"""Fuzzes the model loader: `python tests/fuzz/models.py -max_total_time=120`, with atheris.

Random bytes would stop at the checksum. So each input alters fields and numbers of a kept file,
and signs it again. A model that loads is then used, since the core must survive that too.
tests/fuzz/model_file.cpp follows the branches of the reader itself, under the sanitizers.
"""

import contextlib
import json
import struct
import sys
import tempfile
import warnings
import zlib
from pathlib import Path

import atheris
import numpy as np
import rbfkit as rk
from instrument import instrument

KEPT = [path.read_bytes() for path in sorted(Path(__file__).parents[1].glob("data/*.rbf"))]
NUMBERS = [0, -1, 1, 2, 3, 7, 64, 999, 2**31 - 1, 2**40, 2**70, 0.5, 1e-310, 1e300, np.inf, np.nan]
WORDS = ["", "auto", "range", "sphere", "periodic", "quad", "double", "local", "fmm", "circulant"]
WORDS += ["kansa", "fd", "symmetric", "Matern", "Wendland", "Wu", "binary128", "binary64", "\ud800"]
WORDS += ["expansion", "patches", "collocation", "centers"]
FIELDS = [*NUMBERS, *WORDS, None, True, [], {}, [1], [[]], [2**40, 0]]


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], (dict, list)):
            yield from places(node[key])


def altered(source):
    data = source.PickValueInList(KEPT)
    (length,) = struct.unpack_from("<I", data, 12)
    header, body = json.loads(data[16 : 16 + length]), data[16 + length : -4]
    arrays = []
    for entry in header["arrays"]:
        size = int(np.prod(entry["shape"])) * int(entry["type"][6:]) // 8
        arrays.append((entry, bytearray(body[:size])))
        body = body[size:]
    for _ in range(source.ConsumeIntInRange(1, 3)):
        kind = source.ConsumeIntInRange(0, 4)
        entry, numbers = source.PickValueInList(arrays)
        if kind == 0:
            rest = {key: value for key, value in header.items() if key != "arrays"}
            node, key = source.PickValueInList(list(places(rest)))
            (header if node is rest else node)[key] = json.loads(
                json.dumps(source.PickValueInList(FIELDS))
            )
        elif kind == 1 and numbers:
            start = 8 * source.ConsumeIntInRange(0, len(numbers) // 8 - 1)
            numbers[start : start + 8] = struct.pack("<d", source.PickValueInList(NUMBERS))
        elif kind == 2:
            entry["shape"][source.ConsumeBool()] = source.ConsumeIntInRange(0, 6)
            size = int(np.prod(entry["shape"])) * int(entry["type"][6:]) // 8
            numbers[:] = (numbers * 8 + bytes(size))[:size]
        elif kind == 3:
            entry["name"] = source.PickValueInList([e["name"] for e, _ in arrays] + ["omitted"])
        elif kind == 4 and numbers:
            numbers[:] = struct.pack("<d", source.PickValueInList(NUMBERS)) * (len(numbers) // 8)
    text = json.dumps(header).encode()
    whole = data[:12] + struct.pack("<I", len(text)) + text + b"".join(a for _, a in arrays)
    return whole + struct.pack("<I", zlib.crc32(whole))


def use(model):
    x = np.vstack([model.centers[:2].astype(float), np.full(model.centers.shape[1], 0.25)])
    for call in (model, model.gradient, model.power, model.std, lambda _: model.loo_errors()):
        with contextlib.suppress(rk.InputError, rk.SolveError, MemoryError):
            call(x)
    repr(model), repr(model.report), model.scale, model.geometry, model.smoothing, model.epsilon


def try_one(data):
    FILE.write_bytes(altered(atheris.FuzzedDataProvider(data)))
    try:
        model = rk.load(FILE)
    except rk.InputError:
        return
    use(model)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    instrument("rbfkit._model")
    with tempfile.TemporaryDirectory() as folder:
        FILE = Path(folder) / "m.rbf"
        atheris.Setup([*sys.argv, "-len_control=0", "-max_len=64"], try_one)
        atheris.Fuzz()
