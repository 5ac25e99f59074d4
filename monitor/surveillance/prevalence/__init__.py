"""Prevalence on request: each registry is counted once, and any table is a sum of those counts."""
