"""Investigations: how rounds feed them, what staff do with them, and what is known of their cases."""
