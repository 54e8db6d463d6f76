"""Per-recruit quantities, equilibrium curves and reference points."""
