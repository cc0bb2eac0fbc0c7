import csv

import pytest

from rephase.formats.table import text_cell, write_csv


def written(text):
    """The cell, by each of the two ways in which we write one."""
    return {next(csv.reader([line]))[0] for line in (write_csv({text: []}), text_cell(text))}


@pytest.mark.parametrize("lead", ["", " \t", "\u3000", "\u200b", "\ufeff"])
def test_a_sign_that_looks_like_a_formulas_stays_text(lead):
    for sign in "=+-@＝＋－＠﹦﹢﹣﹫⁼⁺⁻−–":
        assert written(f"{lead}{sign}1+1") == {f"'{lead}{sign}1+1"}


@pytest.mark.parametrize("text", ["A=1", "ＳＡＴ－１", "ひまわり", "1-1"])
def test_other_text_is_written_as_it_is(text):
    assert written(text) == {text}
