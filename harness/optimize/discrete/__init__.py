"""The search in whole numbers, stock sizes, words and rows, built on the local search."""
