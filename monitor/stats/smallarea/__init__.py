"""Tests for clustering other than the scans. Areas are indices into the arrays given."""
