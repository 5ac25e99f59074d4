"""`python scheduler.py [-C DIR]` is `monitor [-C DIR] schedule start`."""

import sys

from monitor.cli import main

if __name__ == "__main__":
    main([*sys.argv[1:], "schedule", "start"])
