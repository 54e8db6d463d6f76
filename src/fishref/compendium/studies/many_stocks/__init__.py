"""Total uncertainty, and the findings on hake, across many assessed stocks."""
