"""Many estimates at once, from JSON, CSV or requests, with a result or an error for each row."""

from rephase.planning.batch.columns import MAX_ROWS
from rephase.planning.batch.results import Batch, BatchRow
from rephase.planning.batch.run import estimate_batch

__all__ = ["MAX_ROWS", "Batch", "BatchRow", "estimate_batch"]
