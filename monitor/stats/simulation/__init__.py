"""How often the tests raise an alarm on synthetic data, with and without a true cluster."""
