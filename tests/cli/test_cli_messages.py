"""The command line spells cures as its flags, and rows as lines."""

import argparse
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest
import rbfkit as rk
from paths import ROOT
from rbfkit._cli.fitting import add_fit_arguments
from rbfkit._cli.flags import as_flags
from rbfkit._cli.messages import reporting_on

# The arguments of collocate, of the matrices and of load, which no command takes.
PYTHON_ONLY = {"method", "structure", "domain"}


def messages_in_the_source():
    """Each run of adjacent string literals, with 2 for whatever is put after an equals sign."""
    literal = r'R"\((.*?)\)"|"((?:[^"\\\n]|\\.)*)"'
    for path in sorted((ROOT / "cpp" / "src").rglob("*.?pp")):
        code = re.sub(r"(?m)^\s*(//|#include).*|'\\?\"'", "", path.read_text())
        for run in re.finditer(rf"(?:(?:{literal})\s*)+", code):
            parts = re.findall(literal, run[0])
            text = "".join(raw or plain.replace('\\"', '"') for raw, plain in parts)
            text = re.sub(r'precision="$', 'precision="quad"', text)
            yield re.sub(r'="$', '="dense"', re.sub("=$", "=2", text))


def test_every_argument_in_a_message_of_the_library_becomes_a_flag():
    parser = argparse.ArgumentParser(allow_abbrev=False)
    add_fit_arguments(parser)
    seen = set()
    for message in messages_in_the_source():
        text = as_flags(message)
        assert set(re.findall(r"\b([a-z_]{2,})=", text)) <= PYTHON_ONLY, text
        seen |= set(re.findall(r"(?<!\S)--[a-z-]+", text))
        for cure in re.findall(r"--(?:precision|duplicates|nan-policy|criterion) [a-z-]+", text):
            parser.parse_args(shlex.split(cure))
    assert {"--solver", "--precision", "--scale", "--nan-policy", "--no-safe", "--tol"} <= seen
    assert seen <= {*re.findall(r"--[a-z-]+", parser.format_help())} | {
        *(
            "--region",
            "--spacing",
            "--resolution",
            "--offset",
            "--exact",
            "--approximate",
            "--folds",
        )
    }


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ('Pass smoothing="auto" or kernel="linear".', "Pass --smoothing auto or --kernel linear."),
        ("Try smoothing=0.01, or smoothing=1e-05.", "Try --smoothing 0.01, or --smoothing 1e-05."),
        ("Try epsilon=3.2. Or degree=1.", "Try --epsilon 3.2. Or --degree 1."),
        ("Try degree=-1, neighbors=1,200.", "Try --degree -1, --neighbors 1200."),
        ('Use kernel="Matern(1.25)".', "Use --kernel 'Matern(1.25)'."),
        ('Pass solver="fmm" or "local".', "Pass --solver fmm or --solver local."),
        ('Pass precision="quad". Give 1, or "a".', 'Pass --precision quad. Give 1, or "a".'),
        ("Use Periodic(360), or a lower degree.", "Use --geometry 360, or a lower degree."),
        ("Pass exact=False, or exact=True.", "Pass --approximate, or --exact."),
        ("Add points, or leave robust=True out.", "Add points, or leave --robust out."),
        ("Pass drift=, or sigma= for each.", "Pass --drift, or --sigma for each."),
        (
            'Pass criterion="loo", or leave the groups out.',
            "Pass --criterion loo, or leave --groups out.",
        ),
        ('Pass scale="anisotropic".', "Pass --scale anisotropic."),
        ("Pass safe=True.", "Drop --no-safe."),
        ("Set duplicates=, or pass smoothing.", "Set --duplicates, or pass --smoothing."),
        ('Use solver="local". To collocate, pass method="fd".', "Use --solver local."),
        ("runs/degree=2/map.png is too large.", "runs/degree=2/map.png is too large."),
    ],
)
def test_spellings(message, expected):
    assert as_flags(message) == expected


def test_cures_that_a_command_has_no_flag_for_are_left_out():
    message = (
        'It is bad. Remove it, or pass nan_policy="omit". More digits help: pass precision="quad". '
        'Pass kernel="linear".'
    )
    expected = "It is bad. Remove it. Pass --kernel linear."
    assert as_flags(message, ["nan_policy", "precision"]) == expected
    message = "It may be off. Pass exact=True, or use more smoothing."
    assert as_flags(message, ["exact"]) == "It may be off. Use more smoothing."


def test_rows_are_named_by_the_lines_of_their_own_tables(run, capsys):
    Path("c.csv").write_text("east,north\n\n0,0\n1,0\n0,1\n1,0\n")
    error = run("fit", "data.csv", "-o", "m.rbf", "--centers", "c.csv", status=1).err
    assert "the centre on line 6 of c.csv repeats the centre on line 4 of c.csv" in error
    with reporting_on(rk.io.read_table("data.csv")):
        warnings.warn("values[17] and points[18], near centers[3].", stacklevel=1)
    assert "line 19 and line 20, near centre 4." in capsys.readouterr().err


@pytest.mark.parametrize(
    "flags",
    [
        "--solver sparse",
        "--solver fmm --precision quad",
        "--solver spline",
        "--solver fmm --degree -1",
    ],
)
def test_the_cure_that_is_printed_works(run, flags):
    command = ["fit", "data.csv", "-o", "m.rbf", *flags.split()]
    cure = re.search(r"[Pp]ass (--\S+ [\w-]+)", run(*command, status=1).err)[1]
    run(*command, *cure.split())


def test_surface_takes_the_cure_for_noise(run):
    points = rk.nodes.sphere(60)
    np.savetxt("ball.xyz", np.hstack([points, points]))
    run("surface", "ball.xyz", "-o", "ball.ply", "--resolution", 8, "--smoothing", "auto")
