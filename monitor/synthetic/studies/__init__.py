"""`monitor simulate study`. Its studies of whole rounds need the rounds, so it stands above them."""
