"""The live page for measuring and correcting samples.

`document` keeps a ring file and its history, and `workbench` its photo. The `actions` are the edits,
`matching` cross-dates, and `view` is what the page is told. `session` answers the page, and `server` carries
that to and fro. The page itself is in `page/`, where `main.js` names its modules.
"""
