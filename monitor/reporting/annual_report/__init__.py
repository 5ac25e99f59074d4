"""This package words and draws a registry's annual report, from its counts alone."""
