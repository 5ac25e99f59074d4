"""TreeScan's parameter file and data files."""
