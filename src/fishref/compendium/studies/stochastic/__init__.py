"""Each stock's stochastic reference points."""
