"""What runs and studies find, as plain data."""
