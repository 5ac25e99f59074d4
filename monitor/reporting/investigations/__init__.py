"""This package draws what is known of an investigation: its figures, and the document to send."""
