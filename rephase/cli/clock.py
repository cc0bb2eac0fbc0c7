"""The warning that a flight lies in the past. The library's answers never depend on the clock."""

from collections.abc import Sequence
from datetime import UTC, datetime

import rephase
from rephase.messages import Message


def now() -> str:
    return datetime.now(UTC).isoformat()


def past_warnings(
    start_utc: str, burns_utc: Sequence[str] | None = None
) -> list["rephase.PlanWarning"]:
    """For a flight, with the times at which its burns start if those are known."""
    from rephase.formats import utc

    present = utc.parse(now())
    if (age_s := (present - utc.parse(start_utc)) / utc.SECOND) <= 0.0:
        return []
    missed = sum(utc.parse(each) < present for each in burns_utc or ())
    if burns_utc is None:
        burns, remedy = "so burns may lie in the past.", "To fly it, start later."
    elif missed == 0:
        burns, remedy = "but no burn lies in the past.", ""
    elif missed == len(burns_utc):
        burns, remedy = "and every burn lies in the past.", "To fly it, start later."
    else:
        burns = "which puts {missed} of the {count} burns in the past."
        remedy = "Start later, or bar the time until you can command with `constraints.no_burn`."
    cause = "By this computer's clock the start was {age_s:.0f} s ago, " + burns
    message = Message(cause, remedy, age_s=age_s, missed=missed, count=len(burns_utc or ()))
    return [rephase.PlanWarning.of("starts_in_the_past", message)]
