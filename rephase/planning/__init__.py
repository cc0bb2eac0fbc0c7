"""Requests and results, validated and scaled once on the way in and once on the way out."""

import sys

from rephase._moved import MovedModules

sys.meta_path.append(MovedModules())
