"""What every other part uses: errors, the tape of formulas, units, and numbers as text."""
