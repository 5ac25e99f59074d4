"""Layouts: small TOML files that turn another registry's table into ours."""
