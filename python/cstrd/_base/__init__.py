"""Errors, types, defaults, argument checks and files: what every other part needs."""
