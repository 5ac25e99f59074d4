"""The scheduler runs the rounds that are due, makes up those that were missed, and sends mail."""
