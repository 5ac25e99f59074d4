"""The methods that look where EUROCAT's protocol does not."""
