"""Surplus production models fitted to known biomass."""
