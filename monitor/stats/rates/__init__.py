"""Ratios and rates of areas: exact limits, smoothing and standardisation."""
