"""Requests that once went wrong, kept by name so that no change to a generator can move them."""

import json
from pathlib import Path


def beside(test_file):
    """The bodies in the `regressions.json` of a test's folder."""
    return json.loads(Path(test_file).with_name("regressions.json").read_text("utf-8"))
