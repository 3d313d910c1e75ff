"""Samples and what they share: their scale, their years, and the doubts about them."""
