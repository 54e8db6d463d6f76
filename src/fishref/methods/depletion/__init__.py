"""Within-season depletion estimators for short-lived stocks (Maunder and others 2015)."""
