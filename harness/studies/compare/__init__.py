"""`copes compare`: strategies side by side, on each of several decks."""
