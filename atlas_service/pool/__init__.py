"""The worker processes that do all heavy work, so that the event loop does none."""
