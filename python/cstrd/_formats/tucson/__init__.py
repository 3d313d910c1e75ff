"""The Tucson family: decadal widths (.rwl), chronologies (.crn) and the compact form (.rwm).

Widths are read in three steps, each of which knows nothing of the next: `rows` splits a line into a name,
a year and values; `stacks` gathers the rows of each series; and `widths` tells widths from marks.
"""
