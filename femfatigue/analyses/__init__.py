"""One folder for each analysis, with its keys, its `run`, its result and its report pages."""
