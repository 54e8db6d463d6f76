"""Each stock's answer, whose points the other studies of that stock use."""
