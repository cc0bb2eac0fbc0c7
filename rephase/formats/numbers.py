"""Read numbers as people write them: with a decimal point or comma, and grouped digits."""

import math
import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

from rephase.errors import InvalidRequestError
from rephase.formats.text import clip
from rephase.messages import Message

DecimalMark: TypeAlias = Literal[".", ","]

_GROUP_MARKS: dict[DecimalMark, str] = {".": ",", ",": "."}
_PLAIN = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019'", "--     ")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a fraction, or a thousand.
_WRITTEN_WITH: dict[DecimalMark, re.Pattern[str]] = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}(( \d{{3}})+|([{group}]\d{{3}})+))"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in _GROUP_MARKS.items()
}


def parse_number(text: str, decimal_mark: DecimalMark | None = ".") -> float:
    """The number in `text`. `decimal_mark` settles forms such as 1,234, and None refuses them."""
    plain = text.strip().translate(_PLAIN)
    marks = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(plain)]
    if not marks:
        raise InvalidRequestError(
            Message('"{text}" is not a number', "give digits, with no unit.", text=clip(text))
        )
    mark = decimal_mark if _EITHER_WAY.fullmatch(plain) else marks[0]
    if mark is None:
        whole, part = re.split("[.,]", plain)
        cause = '"{text}" is ambiguous, as its mark may be decimal or may group thousands'
        message = Message(cause, "write {digits}, or {text}0.", text=plain, digits=whole + part)
        raise InvalidRequestError(message)
    number = float(plain.replace(_GROUP_MARKS[mark], "").replace(" ", "").replace(",", "."))
    if math.isinf(number):
        raise InvalidRequestError(
            Message('"{text}" is too large a number', "check its exponent.", text=clip(text))
        )
    return number


def decimal_marks(cells: Iterable[str]) -> set[DecimalMark]:
    """The marks of those `cells` that are numbers and can be read in only one way."""
    found: set[DecimalMark] = set()
    for cell in cells:
        for mark, form in _WRITTEN_WITH.items():
            if mark in cell and mark not in found:
                plain = cell.translate(_PLAIN)
                if form.fullmatch(plain) and not _EITHER_WAY.fullmatch(plain):
                    found.add(mark)
    return found
