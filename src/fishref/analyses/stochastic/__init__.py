"""A stock's stochastic reference points."""
