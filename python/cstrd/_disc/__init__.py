"""A disc and its rings, their scale, and the doubts about them."""
