"""A stock's one answer: its reference points, how sure they are, why, and what catch follows."""
