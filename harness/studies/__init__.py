"""Work that takes many solves or evaluations. Each package here is a study, and has a command."""
