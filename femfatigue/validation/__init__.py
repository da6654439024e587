"""Published and exact values beside ours."""
