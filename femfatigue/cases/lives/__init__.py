"""From cycles, a curve and the `[design]` table to a life: shared by every S-N analysis."""
