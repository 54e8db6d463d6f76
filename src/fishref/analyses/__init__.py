"""What can be said about one stock: the tables and checks behind the commands and the report."""
