"""The rules of docs/architecture.md that can be read off the source."""

import re

import pytest
from paths import ROOT

SOURCE = ROOT / "cpp" / "src"


def documented_layers():
    """The number of each folder's row in the table of layers."""
    section = (
        (ROOT / "docs" / "architecture.md").read_text().split("## Layers")[1].split("\n## ")[0]
    )
    cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    return {name: row for row, cell in enumerate(cells) for name in re.findall(r"`(\w+)`", cell)}


def includes(path):
    return re.findall(r'^#include ["<](.*?)[">]', path.read_text(), re.MULTILINE)


def test_every_folder_has_its_row():
    assert set(documented_layers()) == {folder.name for folder in SOURCE.iterdir()}


@pytest.mark.parametrize("folder", sorted(documented_layers()))
def test_no_layer_includes_a_later_one(folder):
    rows = documented_layers()
    files = list((SOURCE / folder).rglob("*.?pp"))
    later = [
        f"{path.relative_to(SOURCE)} includes {name}"
        for path in files
        for name in includes(path)
        if rows.get(name.partition("/")[0], -1) > rows[folder]
    ]
    assert files
    assert later == []


def test_a_finished_model_knows_nothing_of_how_it_was_fitted():
    rows = documented_layers()
    assert rows["model"] < rows["problem"] < rows["solvers"] < rows["fit"]


def test_no_code_goes_by_the_name_of_a_solver_in_a_report():
    files = [
        path for path in SOURCE.rglob("*.?pp") if re.search(r"\.solver [=!]= ", path.read_text())
    ]
    assert files == []


def test_linalg_knows_nothing_of_kernels():
    names = {name for path in (SOURCE / "linalg").rglob("*.?pp") for name in includes(path)}
    assert [name for name in names if name.startswith("kernels/")] == []


def test_public_headers_and_bindings_include_nothing_internal():
    files = [*(ROOT / "cpp" / "include").rglob("*.hpp"), *(ROOT / "python").rglob("*.?pp")]
    assert [name for path in files for name in includes(path) if (SOURCE / name).is_file()] == []


def test_no_two_headers_define_a_type_of_one_name():
    """The linker would silently give both the code that either has in its containers."""
    names = []
    for header in SOURCE.rglob("*.hpp"):
        for piece in re.split(r"^namespace ", header.read_text(), flags=re.MULTILINE)[1:]:
            types = re.findall(r"^(?:struct|class) (\w+)[^;<\n]*\{", piece, flags=re.MULTILINE)
            names += [(piece.split()[0], name) for name in types]
    assert len(names) > 100
    assert sorted({name for name in names if names.count(name) > 1}) == []
