"""Report blocks, the pages that several analyses share, and their writers. Reads results only."""
