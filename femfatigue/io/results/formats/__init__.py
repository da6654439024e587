"""One module for each format of results. Each defines `FORMAT`, a `content.ResultFormat`."""
