"""Defaults that the command line shows, kept here so that `--help` loads nothing heavy."""

SEED = 12345678
REPLICATES = 999
