"""An analyst's review: what is to be judged, the work on it, and the record of verdicts."""
