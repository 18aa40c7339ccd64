"""Design under uncertainty: ordinary solves in a loop, each checked and corrected by sampling."""
