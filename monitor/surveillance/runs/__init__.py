"""What every kind of round shares: planning, conducting, reporting, repeating and comparing."""
