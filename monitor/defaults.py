"""Defaults that the command line shows, kept here so that `--help` loads nothing heavy."""

from typing import Final

SEED = 12345678
REPLICATES = 999
ALPHA = 0.05

# Columns
CASES_COLUMN = "cases"
POPULATION_COLUMN = "population"
DATE_COLUMN = "date"
YEAR_COLUMN = "year"

# The circular and flexible scans
AREA_MODEL: Final = "poisson"
RATES: Final = "high"
MIN_CASES = 2
P_VALUE: Final = "standard"
MAX_CLUSTERS = 500
MAX_POPULATION = 0.5
PENALTY = 0.5
OVERLAP: Final = "none"
FLEXIBLE_AREAS = 15

# The small-area tests and rates
GAM_ALPHA = 0.002
SCORE: Final = "inverse-rank"
RISK_AT_SOURCE = 3
SMOOTHING: Final = "poisson-gamma"
STANDARDISED_PER = 100_000

# Simulation
SIMULATED_DATA_SETS = 2000
SIMULATED_RISKS = (1.5, 2, 3, 4)
SIMULATED_MONTHS = (6,)
SIMULATED_BIRTHS_CHANGE = -5
DETECTABLE_CASES = (
    *(7, 10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 700),
    *(1000, 1500, 2000, 3000, 5000, 10000),
)
