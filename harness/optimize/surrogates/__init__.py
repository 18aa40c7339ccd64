"""Search on surrogates, which are models fitted to a black box, with calls where they point."""
