"""A reference is the counts that a registry is compared with: a table, or the other registries."""
