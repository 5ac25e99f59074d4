"""Cluster and trend surveillance for congenital-anomaly registries."""
