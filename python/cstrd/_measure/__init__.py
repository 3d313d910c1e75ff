"""From rings to numbers: the table, and series of widths."""
