"""The live page for correcting discs.

`document` keeps a ring file and its history, `actions` are the edits, `matching` cross-dates,
`view` is what the page is told, and `server` carries both to and from the page.
"""
