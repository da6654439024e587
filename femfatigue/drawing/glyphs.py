"""Letters that the charts' font lacks."""

import warnings


def ignore_missing_glyphs() -> None:
    """For a process of our own. A chart shows a box for such a letter, and the report's tables have it right.

    matplotlib would warn of each one, with a line of our source.
    """
    warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from", UserWarning)
