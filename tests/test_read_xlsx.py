import datetime
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

from fictplay import Game, read_game


@pytest.fixture
def save(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "game.xlsx")
        return tmp_path / "game.xlsx"

    return save


def test_title_margins_labels_and_typed_numbers(save):
    rows = [["League"], [], [None, None, "a", "b"], [None, "up", 1.234, "2/3"]]
    path = save(Notes=[["No numbers here"]], Game=[*rows, [None, "down", "0,5", -4]])
    expected = Game([[1.234, 2 / 3], [0.5, -4]], row_labels=["up", "down"], col_labels=["a", "b"])
    assert read_game(path) == expected


def test_several_sheets_need_a_choice(save):
    path = save(First=[[5]], Second=[[6]])
    with pytest.raises(ValueError, match="sheet='First'"):
        read_game(path)
    with pytest.raises(ValueError, match=r"no sheet=2; choose from \['First', 'Second'\]"):
        read_game(path, sheet=2)
    assert read_game(path, sheet="Second") == read_game(path, sheet=1) == Game([[6]])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (None, "the cell is empty"),
        ("=-A1", "no saved result"),
        (True, "not a number"),
        (datetime.date(2024, 1, 2), "not a number"),
    ],
)
def test_errors_name_the_cell(save, value, message):
    with pytest.raises(ValueError, match=rf"sheet 'S', line 2, column 2 \(B2\): .*{message}"):
        read_game(save(S=[[5, 6], [7, value]]))


def test_formulas_give_their_saved_results(save, tmp_path):
    computed = tmp_path / "computed.xlsx"
    with (
        zipfile.ZipFile(save(S=[[5, 6], [], [7, "=-A1"]])) as source,
        zipfile.ZipFile(computed, "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"-A1</f>", b"-A1</f><v>-5</v>"))
    assert read_game(computed) == Game([[5, 6], [7, -5]])


def test_other_archives_are_refused(tmp_path):
    np.savez(tmp_path / "game.npz", np.eye(2))
    with pytest.raises(ValueError, match=r"not a readable \.xlsx"):
        read_game(tmp_path / "game.npz")


def test_the_missing_extra_is_named(save, monkeypatch):
    path = save(S=[[5]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"xlsx. extra: pip install openpyxl"):
        read_game(path)
