"""The `[load]` table that every fatigue analysis shares, and its cycles."""
