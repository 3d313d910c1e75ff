"""Cross-dating.

`signals` turns widths into what is compared, `pool` averages other trees, `slips` aligns a series with them,
`verdict` decides and words it, `crossdating` does so for many samples, and `mending` goes back to the photo.
"""
