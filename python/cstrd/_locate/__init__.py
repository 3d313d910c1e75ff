"""Finding the disc in a photo: its outline and its pith. `search` ties it together.

`whole` looks for a whole disc. Its outline comes from `plain` on white, flat and transparent backgrounds,
from `trace` on any other, from `masks` if the user gives one, and from `u2net` by the paper's network.
`piece` holds that against a piece, whose outline comes from `plain`, `table` or `region`, and
its pith from `fit`.
"""
