"""The least sizes that the temporal scan takes, for those who should not wait for its compiled code."""

SMALLEST_WINDOW = 5
FEWEST_CASES = SMALLEST_WINDOW + 2
