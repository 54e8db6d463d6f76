"""Each kernel timed beside a baseline that must give the same answer. Run it with `make bench`."""
