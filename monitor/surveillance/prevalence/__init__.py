"""This package gives prevalence. Each registry is counted once, and any table is a sum of those counts."""
