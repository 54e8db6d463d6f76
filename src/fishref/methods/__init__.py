"""The science. Methods read no files and draw nothing."""
