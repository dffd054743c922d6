"""A gym's list of members, as spreadsheets save it."""

import tomllib
from datetime import date
from pathlib import Path

import pytest

from coach import InputError, load_athlete
from coach.domain.member_list import read_member_list

ZOE = {"name": "Zoë O'Neil", "age": 46, "weight_kg": 61.5, "strap": "ant:4711"}


def read(text, encoding="utf-8"):
    return read_member_list(text.encode(encoding), Path("list.csv"), date(2027, 1, 4))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Name,Age,Weight (kg),Strap\nZoë O'Neil,46,61.5,ant:4711\n", "utf-8"),
        (
            "sep=;\r\nName;DOB;Weight;ANT+ ID\r\nZoë O'Neil;27.03.1980;61,5;4711\r\n;;;\r\n",
            "cp1252",
        ),
        (
            "First Name\tSurname\tBorn\tkg\tWeight\tBelt\nZoë\tO'Neil\t29307\t\t61.5 kg\t4711.0",
            "utf-16",
        ),
        (
            "Members, by name\n\nMember,Full name,Date of birth,weight_kg,Sensor,Notes\n"
            '17," Zoë  O\'Neil ",27-Mar-80,61.50,"4,711","Knee,\nleft"\n',
            "utf-8-sig",
        ),
    ],
)
def test_one_member_however_the_list_was_saved(text, encoding):
    listed = read(text, encoding)
    assert [each.answers for each in listed.people] == [ZOE] and not listed.problems


def test_what_is_in_doubt_errs_toward_a_lower_ceiling_or_is_left_for_the_form():
    listed = read("Name,DOB,Weight,Max HR\nAl,02/01/1980,180,190\nBo,,165,200\n")
    assert [each.answers for each in listed.people] == [{"name": "Al", "age": 47}, {"name": "Bo"}]
    assert "Weight (lb)" in listed.notes[0] and "Max HR" in listed.notes[1]
    month_first = read("Name,DOB\nAl,02/01/1980\nBo,12/25/1990\n")
    assert month_first.people[0].answers["age"] == 46


def test_bad_rows_are_named_by_their_place_in_the_spreadsheet():
    rows = ["Al,7,,", ",30,,", "Lee, Cy,30,70,1", "Di,30,heavy,", "Ed,30,,replay:/x", "Fay,30,,"]
    listed = read("\n".join(["Name,Age,Weight,Strap", "", *rows, '"Gus,30,,', "Hal,30,,"]))
    assert [each.row for each in listed.people] == [8]
    words = ["12", "no name", "more cells", "not a weight", "not a strap", "quote"]
    assert list(listed.problems) == [3, 4, 5, 6, 7, 9]
    assert all(w in problem for w, problem in zip(words, listed.problems.values(), strict=True))


@pytest.mark.parametrize(
    ("text", "cure"),
    [("Al,30\n", "headings"), ("PK\x03\x04", "as CSV"), ("Name\n" + "Al\n" * 2001, "2,000")],
    ids=["no heading", "a workbook", "too long"],
)
def test_a_list_that_cannot_be_used_says_why(text, cure):
    with pytest.raises(InputError, match=cure):
        read(text)


def test_a_list_is_imported_once_and_nobody_on_it_can_be_coached_yet(coach, tmp_path, data_folder):
    file = tmp_path / "list.csv"
    file.write_text("Name,Age,Weight (lb),ANT ID\nSam,30,160,1\nSam,31,150,2\nTwin,40,170,2\n")
    status, said, errors = coach("members", "--import", file)
    assert status == 2 and "Added 2" in said and "row 4: Twin: Sam has that strap" in errors
    assert "Added 0; already on the books: 2" in coach("members", "--import", file)[1]
    second = data_folder / "athletes" / "sam-2.toml"
    assert tomllib.loads(second.read_text())["weight_lb"] == 150
    assert coach("members", "SAM", "ant:2")[1].split()[:4] == ["sam-2", "Sam", "31", "ant:2"]
    with pytest.raises(InputError, match="health questions"):
        load_athlete(second)
