"""ICES TAF folders, and any other set of wide tables."""
