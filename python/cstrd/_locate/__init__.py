"""Finding the disc in a photo: its outline and its pith. `search` ties it together.

The outline comes from `flat` on a white, flat or transparent ground, and from `ground` on any other, unless
the user gives a mask (`masks`) or the paper's network (`u2net`). `pith` alone says where the pith is, from
the `grain`. On a piece, `cuts` and `piece` say where each ray has wood.
"""
