"""What follows a cluster's finding: its leads, its history and staff's conclusions."""
