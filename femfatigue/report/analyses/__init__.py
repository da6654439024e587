"""One module per analysis, with its `summary` and its report `sections`."""
