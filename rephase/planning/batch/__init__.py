"""Many estimates at once, from JSON, CSV or requests, with a result or an error for each row."""

from rephase.planning.batch.layout import MAX_ROWS
from rephase.planning.batch.reading import holds_flights
from rephase.planning.batch.results import Batch, BatchRow
from rephase.planning.batch.run import estimate_batch, estimate_flights

__all__ = ["MAX_ROWS", "Batch", "BatchRow", "estimate_batch", "estimate_flights", "holds_flights"]
