"""Whether the intervals of total uncertainty hold: on simulated stocks, and on real ones cut short."""
