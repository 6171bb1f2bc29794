import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

import matching_core as mc
from matching_core.tables import open_table, parse_table

TEXT = "id,métier,score\n007,Pâtissière,0.35\n7,Électricien à Nîmes,1234.5\nx9,Maçon,-2\n"
EXPECTED = pd.DataFrame(
    {
        "id": ["007", "7", "x9"],
        "métier": ["Pâtissière", "Électricien à Nîmes", "Maçon"],
        "score": [0.35, 1234.5, -2],
    }
)


def read(content, **options):
    return mc.read_table(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_and_line_ends(encoding, end):
    pd.testing.assert_frame_equal(read(TEXT.replace("\n", end).encode(encoding)), EXPECTED)


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac_roman"])
@pytest.mark.parametrize(
    "word", ["Pâtissière", "Müller", "José", "Peña", "Straße", "Søren", "Élodie", "CAFÉ"]
)
def test_a_code_page_is_guessed_from_one_word_and_named(encoding, word):
    with pytest.warns(mc.DataWarning, match="guessed: (cp1252|cp850|mac_roman)"):
        assert read(f"id,name\n1,{word}\n2,Plain\n".encode(encoding))["name"][0] == word


def test_other_scripts_are_guessed():
    words = ["Москва", "Новосибирск", "учитель математики", "водитель автобуса"]
    content = "id,place\n" + "".join(f"{k},{word}\n" for k, word in enumerate(words))
    with pytest.warns(mc.DataWarning, match="cp1251"):
        assert list(read(content.encode("cp1251"))["place"]) == words


@pytest.mark.filterwarnings("error")
def test_the_encoding_can_be_given():
    assert read("id,city\n1,Łódź\n".encode("cp1250"), encoding="cp1250")["city"][0] == "Łódź"
    with pytest.raises(mc.InputError, match="'klingon' is unknown"):
        read(TEXT, encoding="klingon")
    with pytest.raises(mc.InputError, match="line 1 is not valid ascii"):
        read(TEXT.encode("cp1252"), encoding="ascii")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        "a;b\n0,35;1 234,5\n2;12345\n",
        "a;b\n0,35;1.234,5\n2;12.345\n",
        "a\tb\n0.35\t1234.5\n2\t12345\n",
        "a|b\n.35|1'234.5\n2|1.2345e4\n",
        'a,b\n"0,35","1\u202f234,5"\n2,12345\n',
        'a,b\n35%,"1,234.50"\n200%,"12,345.00"\n',
        'a, b\n0.35, "1,234.5"\n2, 12345\n',
        "a;b\n35 %;1 234,50 €\n200 %;12 345,00 €\n",
        "```csv\na,b\n0.35,1234.5\n2,12345\n```\n",
        "sep=;\na;b\n0,35;1234,5\n2;12345\n",
        "a,b,\n0.35,1234.5,\n2,12345,\n,,\n",
        "a,b\n0.35,1234.5,\n2,12345,\n",
        "Results, spring, final\n\na;b\n0,35;1234,5\n\n2;12345\n\nSource: office, region, state\n",
        "Results,\n,\n a , b \n0.35,1234.5\n2,12345\nTotal,13579.5\n* provisional,\n",
        "Exported by,The office\nDate,2024-01-31\n\na,b\n0.35,1234.5\n2,12345\n",
    ],
)
def test_the_same_numbers_in_many_forms(content):
    pd.testing.assert_frame_equal(read(content), pd.DataFrame({"a": [0.35, 2], "b": [1234.5, 12345]}))


def test_signs_and_missing_values():
    column = read("id,x\na,−1.5\nb,(2)\nc,3-\nd,N/A\ne,\nf,１２\n")["x"]
    np.testing.assert_array_equal(column, [-1.5, -2, -3, np.nan, np.nan, 12])
    assert list(read("id,country\na,NA\nb,FR\n")["country"]) == ["NA", "FR"]


@pytest.mark.parametrize(
    ("content", "point", "comma"), [('id,x\na,"1,234"\n', 1234, 1.234), ("id;x\na;1.234\n", 1.234, 1234)]
)
def test_a_number_with_two_readings_is_refused_until_settled(content, point, comma):
    with pytest.raises(mc.InputError, match=r"row 2: column 'x' has '1.234'.*decimal"):
        read(content)
    assert read(content, decimal=".")["x"][0] == point
    assert read(content, decimal=",")["x"][0] == comma


def test_other_columns_settle_the_decimal_mark():
    assert read("x;y\n1,234;0,5\n")["x"][0] == 1.234
    assert read('x,y\n"1,234",0.5\n')["x"][0] == 1234
    assert read("x,y\n1.234,5\n")["x"][0] == 1.234


@pytest.mark.parametrize(
    "answers", [("yes", "No"), ("oui", "non"), ("TRUE", "FALSE"), ("Y", "N"), ("1", "no")]
)
def test_answers_become_one_and_zero(answers):
    assert list(read("id,hired\na,{}\nb,{}\n".format(*answers))["hired"]) == [1, 0]


@pytest.mark.parametrize(
    "cells",
    [
        ["007", "7", "8"],
        ["12", "2A", "13"],
        ["1.5", "unknown", "2"],
        ["1.5", "inf", "2"],
        ["35%", "40", "2%"],
        ["12345678901234567891", "12345678901234567892", "3"],
        ["=1+1", "<b>x</b>", "@a"],
        ["01/02/2024", "03/04/2024", "05/06/2024"],
    ],
)
def test_what_a_number_would_spoil_stays_text(cells):
    assert list(read("x,y\n" + "".join(f"{cell},1\n" for cell in cells))["x"]) == cells


def test_a_stray_word_is_quoted_with_its_row_in_the_file():
    table = parse_table(b"Title\n\nid,age\na,30\n\nb,thirty\nc,41\n", "people.csv")
    with pytest.raises(mc.InputError, match=r"people\.csv, row 6: column 'age' has 'thirty'"):
        table.numbers("age")
    assert "skipped 1 row above the header, 1 blank row" in table.description


def test_ids_come_back_as_typed_even_where_they_look_like_numbers():
    assert list(parse_table(b"id,x\n1.10,1\n1.1,2\n1e3,3\n", "f").text("id")) == ["1.10", "1.1", "1e3"]


def test_names_match_across_case_and_spaces(tmp_path):
    (tmp_path / "DATA.CSV").write_text("Found Job ,AGE\n1,30\n")
    table = open_table(tmp_path / "DATA.CSV")
    assert (table.find("found_job"), table.find("age")) == ("Found Job", "AGE")
    with pytest.raises(mc.InputError, match="Did you mean 'Found Job'"):
        table.find("Fund Job")


def test_data_is_not_mistaken_for_a_title_or_a_note():
    assert list(read("id,a,b\nP1,1,2\nP2,,\n")["id"]) == ["P1", "P2"]
    assert list(read("id,a,b\nUnit one,1,2\nUnit two,,\n")["id"]) == ["Unit one", "Unit two"]
    assert read(",a,b\n0,x,y\n1,z,w\n").shape == (2, 3)
    assert list(read("id,,b\nP1,1,2\nP2,3,4\n").columns) == ["id", "column 2", "b"]
    assert list(read("x\n0,35\n1,5\n")["x"]) == [0.35, 1.5]
    assert read("a,b\nx,y\n\nz,w\nu,v\n").shape == (3, 2)


@pytest.mark.parametrize(
    "day", ["2024-02-13", "2024/02/13", "13/02/2024", "2/13/2024", "13.02.2024", "13 Feb 2024"]
)
def test_dates_with_one_reading_are_dates(day):
    assert list(read(f"id,day,n\na,{day},1\nb,,2\n")["day"]) == [pd.Timestamp(2024, 2, 13), pd.NaT]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"a,b\n", "no data below"),
        (b"a,b\n1,2\n3,4,5\n6,7\n", "row 3 has 3 cells"),
        (b'a,b\n1,"open\n3,4\n5,6\n', "line 2 does not end properly"),
        (b'a,b\n1,"open\n3,"x"\n5,6\n', "line 2 does not end properly"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "not a table"),
        ("id,name\n1,Zoé Désiré\n2,Hélène\n3,".encode() + b"No\xeb\n", "line 4 is not valid UTF-8"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
    ],
)
def test_broken_files_name_the_cause(content, message):
    with pytest.raises(mc.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b,c\n1,2,3\n4,5\n6,7,8\n", "first row 3"),
        ("1,2\n3,4\n", "holds numbers"),
        ("a,b;c\nd,e;f\n", "sep=,"),
    ],
)
def test_doubts_are_warnings(content, message):
    with pytest.warns(mc.DataWarning, match=message):
        read(content)


def test_a_missing_file_is_bad_input(tmp_path):
    for path in tmp_path / "absent.csv", tmp_path:
        with pytest.raises(mc.InputError, match="Cannot read"):
            mc.read_table(path)


def test_any_cells_survive_a_round_trip():
    rng = np.random.default_rng(0)
    pieces = ["a", "é", '"', ",", ";", "\n", "x y", "\t", "|"]
    for separator in ",;\t":
        cells = [[f"<{''.join(rng.choice(pieces, 3))}>" for _ in range(3)] for _ in range(40)]
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows([["p", "q", "r"], *cells])
        assert read(text.getvalue()).to_numpy().tolist() == cells


def test_csv_spectrum(data_folder):
    paths = sorted((data_folder / "csv-spectrum" / "csvs").glob("*.csv"))
    assert len(paths) == 11
    for path in paths:
        table = open_table(path)
        cells = pd.DataFrame({name: table.text(name) for name in table.columns}).fillna("")
        expected = json.loads((path.parents[1] / "json" / f"{path.stem}.json").read_text("utf-8"))
        assert cells.to_dict("records") == expected, path.name
        assert mc.read_table(path).shape == cells.shape
