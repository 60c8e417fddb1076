"""The examples in --help, and what the system can do to a running command."""

import os
import re
import resource
import shlex
import signal
import subprocess
import sys
import time
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rbfkit as rk
from rbfkit._cli import _COMMANDS, main


@pytest.mark.parametrize("command", ["", *_COMMANDS])
def test_examples_in_help_run(command, run, capsys, monkeypatch, scattered):
    points, values = scattered
    frame = pd.DataFrame(
        {"lon": 5 * points[:, 0] - 3, "lat": 4 * points[:, 1] + 50, "depth": values}
    )
    frame.to_csv("survey.csv", index=False)
    frame.iloc[:, :2].to_csv("points.csv", index=False)
    more = {
        "line": [f"L{row % 6}" for row in range(60)],
        "error": 1 + points[:, 0] ** 2,
        "height": np.cos(range(60)),
    }
    frame.assign(**more)[["line", "lon", "lat", "height", "error", "depth"]].to_csv(
        "flights.csv", index=False
    )
    frame.assign(dx=0.0, dy=np.nan).to_csv("wells.csv", index=False)
    Path("limits.csv").write_text("lon,lat,lower\n0,52,0.4\n")
    frame.to_excel("runs.xlsx", sheet_name="May")
    np.savetxt("gravity.txt.xz", np.c_[points, values, values])
    sphere = rk.nodes.sphere(80)
    np.savetxt("scan.xyz", np.c_[sphere, sphere])
    rk.fit(np.r_[sphere, 2 * sphere], np.repeat([2, 3], 80)).save("grade.rbf")
    run("fit", "survey.csv", "-o", "survey.rbf")
    run("fit", "survey.csv", "-o", "gravity.rbf")
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    examples = re.findall(r'^  (?:echo "(.*)" \| )?rbfkit (.*)', capsys.readouterr().out, re.M)
    assert examples
    for given, example in examples:
        monkeypatch.setattr(sys, "stdin", StringIO(given))
        if example != "demo":  # It is slow, and has a test of its own.
            run(*shlex.split(example))


def test_wrong_command_line_is_one_line(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["grid", "a", "-o", "b.nc", "--shape", "4", "--spacing", "1"])
    assert capsys.readouterr().err.count("\n") == 1


@pytest.fixture
def start(run):
    """Starts a grid of the model m.rbf, in a folder where g.csv holds older results."""
    run("fit", "data.csv", "-o", "m.rbf")
    Path("g.csv").write_text("old")
    before = set(Path().iterdir())

    def start(flags, **options):
        command = [sys.executable, "-m", "rbfkit", "grid", "m.rbf", *flags.split()]
        return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)

    yield start
    assert (set(Path().iterdir()), Path("g.csv").read_text()) == (before, "old")


def test_file_that_cannot_grow_leaves_the_old_one(start):
    process = start(
        "-o g.csv", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999))
    )
    assert process.communicate()[1] == "rbfkit: error: g.csv: File too large\n"
    assert process.returncode == 1


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_full_disk_under_standard_output_is_one_line(start):
    with Path("/dev/full").open("wb") as full:
        process = start("-o - --shape 3", stdout=full)
    assert process.communicate()[1] == "rbfkit: error: No space left on device\n"
    assert process.returncode == 1


def test_closed_pipe_is_quiet(start):
    reader, writer = os.pipe()
    os.close(reader)
    process = start("-o -", stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == ("", 0)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_interruption_leaves_the_old_file(number, start):
    process = start(
        "-o g.csv --shape 5000", preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
    )
    while process.poll() is None and not any(p.stat().st_size for p in Path().glob(".rbfkit-*")):
        time.sleep(0.01)
    process.send_signal(number)
    assert (process.communicate()[1], process.returncode) == ("rbfkit: interrupted\n", 130)
