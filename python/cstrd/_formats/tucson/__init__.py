"""The Tucson family: decadal widths (.rwl), chronologies (.crn) and the compact form (.rwm).

Widths are read in three steps, each of which knows nothing of the next: `rows` splits a line into a name,
a year and values; `stacks` gathers the rows of each series; and `widths` tells widths from marks.

The end mark gives each series its unit: 0.01 mm for 999, and 0.001 mm for -9999. In 0.001 mm, 999 and 9990
are widths. A line that can be split in several ways is split so that it continues its neighbours.

These are repaired:

- Values that have left their columns, or touch the year or the mark, and a lost line break.
- A year before -999, which takes the name's last column. The next row tells it from a name ending in a dash.
- Rows that are out of order, far apart or doubled. They go by their years.
- A name that changes its case or punctuation, is left blank, or is mistyped in one inner row, where the years
  go on with no end mark. That is one series, with the last row's name.
- 9990 at the end with no mark, which is padding as in a chronology, in 0.01 mm.
- No end mark. The series takes the unit of the others.

These are unknown widths:

- A negative value, `NaN`, `NA`, `.` or a blank cell, and whole decades that are left out.
- In 0.01 mm: 9990, 9999, or 999 before the end. But a lone 999 is 9.99 mm if a ring within five years is a
  third as wide or more.
- In 0.01 mm: -9999 before the end, if the medians of the ten rings on each side are within a factor of 3.
  Else it is an error, as the unit may have changed.

These are passed over:

- 999, 9990, 0 or negative filler after the mark, and filler before the first year or past a decade.
- Comments with `#`, text, a stray character between series, and a remark after the mark or after column 72.

These are errors:

- No end mark, if the other series differ in their units, or at the end of the file, which may be cut short.
- A row whose year is another than that of the missing decade where it stands.
- A row with a value too few or too many, since no one knows in which year. Blanks at its end count as unknown
  widths only beside a blank row or cell, or in a file that pads no other line.
"""
