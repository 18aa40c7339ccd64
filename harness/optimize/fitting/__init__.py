"""Least squares: the search by Gauss-Newton steps, and the errors of what a fit finds."""
