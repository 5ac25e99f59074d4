"""Nagarwalla's variable-window scan of case dates, as EUROCAT adapted it."""
