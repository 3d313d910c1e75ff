"""Scoring detected rings against true ones.

`metrics` scores one disc, with `overlap` for the scores by area. `datasets` finds the true rings in a folder,
`scoring` goes through them, and `pictures` draws a score's errors.
"""
