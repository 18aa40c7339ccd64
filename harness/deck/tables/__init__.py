"""The `tables` of a deck, from a file as somebody saved it to columns of data."""
