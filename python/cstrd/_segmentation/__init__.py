"""Telling the disc from its background.

`plain` handles white, flat and transparent backgrounds, `trace` any other, `masks` the user's own mask and
`u2net` the paper's network. Each gives an `Outline`.
"""
