"""Analyses of plain files, which need no workspace: read, analyse, report."""
