"""A row that breaks a rule is refused, even among valid rows that fill the same fields."""

import pytest
from pydantic import ValidationError

from rephase import RephasingRequest, estimate_batch
from tests.planning.batch.cases import as_csv

CRAFT = {"mass_kg": 2000, "thrust_n": 0.25, "isp_s": 1800, "dry_mass_kg": 1500}
MOVE = {"orbit": {"radius_km": 8e4, "body": "jupiter"}, "spacecraft": CRAFT, "phase_deg": -1}
BROKEN = [
    ({"spacecraft": CRAFT | {"dry_mass_kg": 2001}}, "dry_mass_kg (2001) exceeds mass_kg (2000)"),
    ({"spacecraft": CRAFT | {"dry_mass_kg": 0}}, "greater than 0"),
    ({"spacecraft": CRAFT | {"isp_s": 0.5}}, "greater than or equal to 1"),
    ({"orbit": {"radius_km": 71492, "body": "jupiter"}}, "71492, which is inside Jupiter"),
    ({"phase_deg": 360.5}, "less than or equal to 360"),
]


@pytest.mark.parametrize("form", [list, as_csv])
@pytest.mark.parametrize("place", [0, 30])
@pytest.mark.parametrize(("change", "words"), BROKEN)
def test_only_the_row_at_fault_is_refused(change, words, place, form):
    with pytest.raises(ValidationError) as single:
        RephasingRequest(**MOVE | change)
    assert words in str(single.value)
    requests = [MOVE] * 40
    requests[place] = MOVE | change
    batch = estimate_batch(form(requests))
    assert (batch.failed, batch[place].error.code) == (1, "invalid_request")
    assert words in batch[place].error.detail


def test_a_bad_first_row_leaves_the_others_to_the_arrays():
    steps = []
    estimate_batch([MOVE | BROKEN[0][0], *[MOVE] * 39], progress=lambda done, _: steps.append(done))
    assert steps == [39, 40]


@pytest.mark.parametrize(
    "body",
    [
        MOVE | {"orbit": {}},
        MOVE | {"orbit": {"altitude_km": 500, "mu_km3_s2": 4e5}},
        MOVE | {"spacecraft": {"thrust_n": 1, "dry_mass_kg": 1}},
        MOVE | {"time_of_flight_s": 1e6, "delta_v_budget_m_s": 5},
        {"orbit": MOVE["orbit"], "spacecraft": CRAFT},
    ],
)
def test_a_whole_group_with_the_wrong_fields_is_refused(body):
    assert [row.error.code for row in estimate_batch([body] * 20)] == ["invalid_request"] * 20
