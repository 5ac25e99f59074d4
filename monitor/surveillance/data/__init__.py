"""Bringing data into a workspace, and looking after them there."""
