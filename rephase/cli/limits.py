"""The options that limit a move: a time, a date, a ΔV, a mass of propellant or a drift rate."""

from rephase.cli import quantities as q
from rephase.cli.line import Body, CommandLine, given
from rephase.cli.option import measure, text
from rephase.cli.options import EPOCH, ISP, MASS, MOVE
from rephase.errors import InvalidRequestError

_DEADLINES = (
    "time_of_flight_s",
    "time_of_flight_days",
    "max_time_of_flight_s",
    "max_time_of_flight_days",
)

WITHIN = measure(
    "--within",
    q.DURATION_S,
    "A deadline, met with the least propellant.",
    fills="time_of_flight_s",
    stands_for=_DEADLINES,
    panel=MOVE,
)
ARRIVE_BY = text(
    "--arrive-by",
    "TIME",
    "Or --within as a date, in ISO 8601.",
    fills="arrive_by",
    stands_for=_DEADLINES,
    panel=MOVE,
)
START_DATE = EPOCH.but(help="The start, which --arrive-by counts from.", panel=MOVE)
BUDGET = measure(
    "--budget",
    q.BUDGET_M_S,
    "The fastest move within 10m/s, or 2kg of propellant.",
    stands_for=("delta_v_budget_m_s",),
    panel=MOVE,
)
MAX_DRIFT = measure(
    "--max-drift",
    q.DRIFT_DEG_DAY,
    "The fastest move that drifts no faster: 1deg/d.",
    fills="max_drift_deg_day",
    panel=MOVE,
)
LIMITS = (WITHIN, ARRIVE_BY, BUDGET, MAX_DRIFT)


def of_move(line: CommandLine, start: str | None) -> Body:
    """The deadline, counted from the date `start`, or the budget. A drift is no field of it."""
    _check(line)
    return given(time_of_flight_s=deadline_s(line, start), delta_v_budget_m_s=_budget_m_s(line))


def of_flight(line: CommandLine) -> Body:
    """The same for a flight, whose request takes the date and the drift themselves."""
    _check(line)
    return line.body(LIMITS) | given(delta_v_budget_m_s=_budget_m_s(line))


def _check(line: CommandLine) -> None:
    if len(flags := line.typed(LIMITS)) > 1:
        raise InvalidRequestError(
            f"{' and '.join(flags)} each set the move's limit: give only one.", field=flags[-1]
        )
    if (drift := line[MAX_DRIFT]) is not None and drift <= 0.0:
        raise InvalidRequestError(
            "--max-drift is the size of the drift, whichever way it goes: give one above "
            "zero, like 1deg/d.",
            field="--max-drift",
        )


def _budget_m_s(line: CommandLine) -> float | None:
    from rephase.planning.common.units import STANDARD_GRAVITY_M_S2
    from rephase.solvers.rocket import delta_v_from

    if not isinstance(budget := line[BUDGET], q.Propellant):
        return budget
    mass_kg, isp_s = line[MASS] or 0.0, line[ISP] or 0.0
    if mass_kg <= 0.0 or isp_s <= 0.0:
        raise InvalidRequestError(
            "--budget is a mass of propellant, which needs --mass and --isp, both above "
            "zero: give them, or a ΔV such as 10m/s.",
            field="--budget",
        )
    if not 0.0 < budget < mass_kg:
        raise InvalidRequestError(
            f"--budget is {budget:g} kg: give more than 0, and less than --mass ({mass_kg:g} kg).",
            field="--budget",
        )
    return float(isp_s * STANDARD_GRAVITY_M_S2 * delta_v_from(budget / mass_kg, 1.0))


def deadline_s(line: CommandLine, start: str | None) -> float | None:
    """The time allowed, by --within or from the date `start` to --arrive-by."""
    from rephase.formats import utc

    if (arrive_by := line[ARRIVE_BY]) is None:
        return line[WITHIN]
    line.refuse("and --arrive-by each set the deadline: give only one", WITHIN)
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


def refuse_idle_epoch(line: CommandLine) -> None:
    """Without element sets, the start's date serves only to count a deadline from."""
    if ARRIVE_BY not in line:
        line.refuse("needs a date to count to: add --arrive-by, or leave it out", EPOCH)


def _instant(date: str, flag: str) -> int:
    from rephase.formats import utc

    try:
        return utc.parse(date)
    except ValueError as cause:
        raise InvalidRequestError(
            f"{flag} {date!r} is not a date: {cause}. Write it like 2027-03-01T12:00Z.", field=flag
        ) from None
