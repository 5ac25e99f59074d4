"""Spatial, temporal and space-time scans. Areas are indices and time is bin indices."""
