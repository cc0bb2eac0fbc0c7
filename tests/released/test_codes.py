"""Each code of an error or a warning still comes where it did."""

import pytest

from tests.released import record
from tests.released.codes import CASES


@pytest.mark.parametrize("code", sorted({*record.read()["codes"], *CASES}))
def test_a_code_is_given(code):
    assert code in CASES, "A released code needs a case in tests/released/codes."
    assert code in CASES[code]()
