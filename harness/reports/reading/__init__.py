"""How a deck was read, for `copes check` and for the page of a run."""
