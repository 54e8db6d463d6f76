"""Stock-recruitment curves: their forms, fits and noise."""
