"""The annual round: clusters in time, trends and data checks."""
