"""`copes sample`: a space-filling design of experiments, and the effect of each variable."""
