"""What every kind of round shares: planning, executing, reporting, repeating and comparing."""
