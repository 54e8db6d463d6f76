"""Every conclusion of the five papers, as conditions on this run's tables. A module holds one paper's."""
