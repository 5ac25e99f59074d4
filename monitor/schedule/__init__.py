"""When rounds are due, making up those that were missed, and telling people."""
