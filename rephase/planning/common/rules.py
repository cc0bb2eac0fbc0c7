"""The rules between a request's fields, which one request and a batch of them share."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

from pydantic import model_validator

from rephase.messages import Message
from rephase.planning.common.base import Input
from rephase.solvers.elementwise import Real


class Violation(NamedTuple):
    """A way in which fields may contradict each other, as the makings of a `Message`.

    Its templates name the model's own fields, without the path to the model.
    """

    cause: str
    remedy: str = ""
    values: Mapping[str, Any] = {}
    where: Real = True
    """Whether it applies: for each row, if the fields are arrays."""


class CheckedModel(Input):
    """A model that is refused with the first of its violations that applies."""

    def _violations(self) -> Iterator[Violation]:
        """A batch's numbers are arrays, so compare them in `where`, and never in an `if`."""
        raise NotImplementedError

    @model_validator(mode="after")
    def _check_rules(self) -> Self:
        for cause, remedy, values, where in self._violations():
            if where:
                raise ValueError(Message(cause, remedy, **values))
        return self


def breaks_rules(*models: CheckedModel) -> Real:
    """Whether, or in which rows, these unvalidated models break a rule."""
    broken = False
    for model in models:
        for violation in model._violations():
            broken = broken | violation.where
    return broken


def only_one(fields: Sequence[str], what: str) -> Iterator[Violation]:
    """The violation, if there are several of these `fields`, each of which sets `what`."""
    if len(fields) > 1:
        values = {"fields": Message.naming(fields), "what": what}
        yield Violation("{fields} each set {what}", "give only one.", values)
