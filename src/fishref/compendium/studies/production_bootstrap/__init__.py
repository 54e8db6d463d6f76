"""The production-model bootstrap (de la Rosa)."""
