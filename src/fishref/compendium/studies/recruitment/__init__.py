"""The stock-recruitment simulation (Couce)."""
