"""Which files under results/ are the workflow's, and which are the user's."""
