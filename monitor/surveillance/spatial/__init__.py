"""The spatial round: clusters on a registry's map."""
