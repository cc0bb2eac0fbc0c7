"""The options that limit a move: a time, a date, a ΔV, a mass of propellant or a drift rate."""

from dataclasses import dataclass
from typing import Annotated, TypeAlias

from rephase.cli import quantities as q
from rephase.cli.options import Body, Within, given, measure, option, refuse_flags
from rephase.errors import InvalidRequestError

ArriveBy: TypeAlias = Annotated[
    str | None, option("Or --within as a date, in ISO 8601.", metavar="TIME")
]
StartDate: TypeAlias = Annotated[
    str | None, option("The start, which --arrive-by counts from.", metavar="TIME")
]


@dataclass(frozen=True)
class LimitOptions:
    within: Within = None
    arrive_by: ArriveBy = None
    budget: Annotated[
        float | None, measure(q.BUDGET_M_S, "The fastest move within 10m/s, or 2kg of propellant.")
    ] = None
    max_drift: Annotated[
        float | None, measure(q.DRIFT_DEG_DAY, "The fastest move that drifts no faster: 1deg/d.")
    ] = None

    def __post_init__(self) -> None:
        if len(flags := ["--" + name.replace("_", "-") for name in given(**vars(self))]) > 1:
            raise InvalidRequestError(
                f"{' and '.join(flags)} each set the move's limit: give only one.", field=flags[-1]
            )
        if self.max_drift is not None and self.max_drift <= 0.0:
            raise InvalidRequestError(
                "--max-drift is the size of the drift, whichever way it goes: give one above "
                "zero, like 1deg/d.",
                field="--max-drift",
            )

    def request(self, spacecraft: Body, start: str | None) -> Body:
        """The deadline, counted from the date `start`, or the budget. A drift is not a field."""
        return given(
            time_of_flight_s=deadline_s(self.within, self.arrive_by, start),
            delta_v_budget_m_s=self._budget_m_s(spacecraft),
        )

    def flight_request(self, spacecraft: Body) -> Body:
        """The same for a flight, whose request takes the date itself."""
        return given(
            time_of_flight_s=self.within,
            arrive_by=self.arrive_by,
            delta_v_budget_m_s=self._budget_m_s(spacecraft),
        )

    def _budget_m_s(self, spacecraft: Body) -> float | None:
        from rephase.planning.common.units import STANDARD_GRAVITY_M_S2
        from rephase.solvers.rocket import delta_v_from

        if not isinstance(self.budget, q.Propellant):
            return self.budget
        mass_kg, isp_s = spacecraft.get("mass_kg", 0.0), spacecraft.get("isp_s", 0.0)
        if mass_kg <= 0.0 or isp_s <= 0.0:
            raise InvalidRequestError(
                "--budget is a mass of propellant, which needs --mass and --isp, both above "
                "zero: give them, or a ΔV such as 10m/s.",
                field="--budget",
            )
        if not 0.0 < self.budget < mass_kg:
            raise InvalidRequestError(
                f"--budget is {self.budget:g} kg: give more than 0, and less than --mass "
                f"({mass_kg:g} kg).",
                field="--budget",
            )
        return float(isp_s * STANDARD_GRAVITY_M_S2 * delta_v_from(self.budget / mass_kg, 1.0))


def deadline_s(within_s: float | None, arrive_by: str | None, start: str | None) -> float | None:
    """The time allowed, by --within or from the date `start` to --arrive-by."""
    from rephase.formats import utc

    if arrive_by is None:
        return within_s
    refuse_flags("and --arrive-by each set the deadline: give only one", within=within_s)
    arrival = _instant(arrive_by, "--arrive-by")
    if start is None:
        raise InvalidRequestError(
            "--arrive-by is a date, and the start has none to count from: add --epoch, like "
            "2027-03-01T12:00Z, or give a duration with --within.",
            field="--arrive-by",
        )
    if arrival <= (departure := _instant(start, "--epoch")):
        raise InvalidRequestError(
            f"--arrive-by {arrive_by!r} is not after the start ({utc.label(departure)[:19]}Z): "
            "give a later date, or an earlier --epoch.",
            field="--arrive-by",
        )
    return (arrival - departure) / utc.SECOND


def refuse_idle_epoch(epoch: str | None, arrive_by: str | None) -> None:
    """Without element sets, the start's date serves only to count a deadline from."""
    if arrive_by is None:
        refuse_flags("needs a date to count to: add --arrive-by, or leave it out", epoch=epoch)


def _instant(text: str, flag: str) -> int:
    from rephase.formats import utc

    try:
        return utc.parse(text)
    except ValueError as cause:
        raise InvalidRequestError(
            f"{flag} {text!r} is not a date: {cause}. Write it like 2027-03-01T12:00Z.", field=flag
        ) from None
