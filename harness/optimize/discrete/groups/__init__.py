"""The search of a deck whose discrete variables fall into groups that barely interact."""
