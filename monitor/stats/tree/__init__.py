"""Scans over nodes, which are overlapping sets of cases, and over windows of time."""
