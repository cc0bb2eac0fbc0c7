"""The errors that Rephase raises. Each has a stable `code` that programs can rely on."""

from typing import ClassVar, Self

from rephase.messages import Message, words


class RephaseError(Exception):
    """A request that cannot be answered.

    `field` is the dotted path of the input at fault, where there is one. `detail` is the `cause`
    and the `remedy` as a whole, and `values` has the figures in them. `facts` holds those that a
    caller can act on, such as `min_time_of_flight_s`; the service adds them to its problem
    document. `message` has it all as parts, for an interface with its own names and units.
    """

    code: ClassVar[str] = "error"
    title: ClassVar[str] = "The request cannot be answered"

    def __init__(self, detail: str | Message, *, field: str | None = None, **facts: float) -> None:
        self.message = Message.plain(detail)
        self.detail = str(detail)
        self.field = field
        self.facts = facts
        super().__init__(self.detail)

    @property
    def cause(self) -> str:
        return words(self.message.cause)

    @property
    def remedy(self) -> str:
        return words(self.message.remedy)

    @property
    def values(self) -> dict[str, float]:
        return self.message.values | self.facts

    def renamed(self, old: str, new: str) -> Self:
        """The same error, with the input `old` called `new`."""
        field = new if self.field == old else self.field
        return type(self)(self.message.renamed(old, new), field=field, **self.facts)


class InvalidRequestError(RephaseError, ValueError):
    """The inputs are malformed or contradict each other."""

    code = "invalid_request"
    title = "Invalid request"


class OutOfRangeError(RephaseError, ValueError):
    """An input lies outside the supported range, which `valid_min` and `valid_max` give."""

    code = "out_of_range"
    title = "Outside the supported range"


class InfeasibleError(RephaseError):
    """No manoeuvre meets the request."""

    code = "infeasible"
    title = "No manoeuvre meets the request"


class ImpactError(InfeasibleError):
    """The optimal path passes through the central body."""

    code = "impact"
    title = "The move would pass through the body"


class NotConvergedError(RephaseError):
    """A solver gave up. Its last iterate is never returned."""

    code = "not_converged"
    title = "The solver did not converge"


class AtlasFileError(RephaseError):
    """An atlas file is missing, damaged or of a newer format."""

    code = "atlas_file"
    title = "The atlas file cannot be used"
