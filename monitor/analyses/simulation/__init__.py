"""False alarms and power, measured on synthetic data."""
