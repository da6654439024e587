"""One thread draws at a time."""

import threading

DRAWING = threading.RLock()
"""VTK's state and matplotlib's fonts belong to the whole process. Hold it while importing them, too: two
threads can see them half imported."""
