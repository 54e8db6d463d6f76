"""Every conclusion of the five papers, as conditions on this run's tables. Each paper has a module."""
