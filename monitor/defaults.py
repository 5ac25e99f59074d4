"""Defaults that the command line shows, kept here so that `--help` loads nothing heavy."""

SEED = 12345678
REPLICATES = 999
ALPHA = 0.05
GAM_ALPHA = 0.002
