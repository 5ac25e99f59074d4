"""Invented registries, for the demo and the benchmarks."""
