"""One router for each area of the API. A route validates, calls the library and returns."""
