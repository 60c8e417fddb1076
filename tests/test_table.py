import bz2
import gzip
import lzma

import numpy as np
import pytest
import rbfkit as rk
from numpy.testing import assert_array_equal
from rbfkit.io import read_table

CLEAN = "x,y,z\n0.5,-1,1200\n2.25,3,0.004\n7,8.5,9\n"
NUMBERS = [[0.5, -1, 1200], [2.25, 3, 0.004], [7, 8.5, 9]]
BODY = CLEAN.partition("\n")[2]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = read_table(str(path), **options)
        return [table.names[column] for column in table._numeric], table.numbers()

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", "\n\n") + ",,\n",
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", ";", "|", "   ", ", ", " \t ")),
        *(CLEAN.replace(",", delimiter).replace(".", ",") for delimiter in (";", "\t", " ")),
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)),
        ("Relevé of 2019\n" + CLEAN).encode("cp1252"),
        "Survey,,\n,,\n" + CLEAN,
        "# a comment\n" + CLEAN + "% another\n",
        "# " + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        "x,y,z\n(m),(m),(s)\n" + BODY,
        CLEAN.replace("1200", "1.2D+03").replace("-", "\N{MINUS SIGN}"),
        '"x","y","z"\n"0,5","-1","1200"\n"2,25","3","0,004"\n"7","8,5","9"\n',
        ',site,x,y,z\n0,"a, b",0.5,-1,1200\n1,c 1,2.25,3,0.004\n2,d,7,8.5,9\n',
        '"x" "y" "z"\n"1" 0.5 -1 1200\n"2" 2.25 3 0.004\n"3" 7 8.5 9\n',
    ],
)
def test_table_as_people_save_it_gives_the_same_numbers(content, read):
    names, numbers = read(content)
    assert names == ["x", "y", "z"]
    assert_array_equal(numbers, NUMBERS)


@pytest.mark.parametrize(
    "content", [BODY, BODY.replace(",", " "), "Title\n" + BODY, "3\n\n" + BODY]
)
def test_table_without_a_header_keeps_its_first_row(content, read):
    names, numbers = read(content)
    assert names == ["1", "2", "3"]
    assert_array_equal(numbers, NUMBERS)


def test_missing_cells_are_nan_even_in_the_first_row(read):
    _, numbers = read("NA,1,\n#N/A,2,3\n4,nan,5\n6,7,8\n")
    assert_array_equal(numbers, [[np.nan, 1, np.nan], [np.nan, 2, 3], [4, np.nan, 5], [6, 7, 8]])


def test_comma_that_could_mark_thousands_needs_a_decision(read):
    content = "x;y\n1;1,250\n2;3,500\n"
    with pytest.raises(rk.InputError, match=r"line 2, column y.*decimal="):
        read(content)
    assert read(content, decimal=",")[1].tolist() == [[1, 1.25], [2, 3.5]]
    assert read(content, decimal=".")[1].tolist() == [[1, 1250], [2, 3500]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of numbers"),
        ("x,y,z\n", "no rows of numbers"),
        (CLEAN.replace("8.5", "8.5m"), "line 4, column y: '8.5m' is not a number"),
        (BODY.replace("0.5", "O.5"), "line 1, column 1"),
        (CLEAN.replace("1200", "1_200"), "line 2, column z"),
        ("a,1,2\nb,3,4\nTotal,4,6\n", "line 3 looks like a summary"),
        (CLEAN.replace("0.5,-1", "O,l"), "line 2, column x"),
        (CLEAN + "1,2\n", "line 5 has 2 fields"),
        ("1,2\n" + BODY, "line 1 has 2 fields"),
        (CLEAN + "1,2,3,4\n", "line 5 has 4 fields"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged"),
        (b"\x7fELF" + bytes(range(256)), "not a text table"),
    ],
)
def test_faulty_table_is_refused_with_its_line(content, message, read):
    with pytest.raises(rk.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("name", "rows", "columns"),
    [
        ("south-africa-gravity.ast.xz", 14559, 4),
        ("britain-magnetic.csv.xz", 541508, 4),
        ("albatite_SD_points.csv", 35801, 4),
        ("kitten.xyz", 5210, 6),
        ("concrete.csv", 1030, 9),
    ],
)
def test_public_data_are_read_whole(name, rows, columns, public_data):
    table = read_table(str(public_data / name))
    numbers = table.numbers()
    assert numbers.shape == (rows, columns)
    assert np.isfinite(numbers).all()


@pytest.mark.parametrize("header", ["", "x y\n"])
def test_first_row_of_missing_cells_is_not_a_header(header, read):
    assert_array_equal(read(header + "NA nan\n1 2\n3 4\n")[1], [[np.nan] * 2, [1, 2], [3, 4]])
