"""One module per source, each with a `validate` function."""
