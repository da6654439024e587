"""Terminal tables, HTML reports and pictures. Reads results only."""
