"""Readers of binary tables. Each has `read(data, name, encoding)`, which `isolation` runs in a child process.

It yields warnings, and each sheet in one or more pieces. Any exception but InputError means a damaged file.
"""
