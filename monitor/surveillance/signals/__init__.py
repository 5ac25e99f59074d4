"""These methods look where EUROCAT's protocol does not."""
