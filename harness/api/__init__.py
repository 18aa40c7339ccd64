"""The Python interface, on which the commands are built. Its names come from `harness` itself."""
