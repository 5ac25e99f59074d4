"""SQL. Functions are handed a session; records and plain values come out, never ORM objects."""
