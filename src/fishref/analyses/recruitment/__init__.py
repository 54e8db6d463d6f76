"""A stock's recruitment curves and reference points."""
