"""SaTScan's parameter file and data files."""
