"""Erasing a case: the request, the work in the database and the reports, and the search for what is left."""
