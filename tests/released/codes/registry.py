"""For each code of an error or a warning, a use of the public interface that gives it."""

import functools

import pytest

from rephase import RephaseError

CASES = {}


def gives(*codes):
    """Register a function that returns the codes that came. It runs once for all of `codes`."""

    def register(case):
        CASES.update(dict.fromkeys(codes, functools.cache(case)))
        return case

    return register


def warned(*results):
    return {warning.code for result in results for warning in result.warnings}


def raised(function, *arguments, **options):
    with pytest.raises(RephaseError) as caught:
        function(*arguments, **options)
    return {caught.value.code}
