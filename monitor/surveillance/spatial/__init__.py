"""The spatial round looks for clusters on a registry's map."""
