"""Cross-dating.

`signals` turns widths into what is compared, `trees` groups the series, and `pool` averages other trees.
`positions` and `slips` align a series with them, `verdict` decides, and `result` words it. `crossdating` does
so for many samples, and `likeness` finds copies among them. `mending` goes back to the photo, and `record`
leaves the outcome on the disc.
"""
