"""COPES card decks: reading them, and writing them as YAML decks."""
