"""This package compares our subgroups with those that a registry's own software has flagged."""
