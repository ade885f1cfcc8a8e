"""What the lecturer and the students read.

tables.py   marks.csv and gradebook.csv
pages.py    feedback, the pages to mark from, the summary and the printable sheets, from templates/
typeset.py  anyone's Markdown and maths as inert HTML
"""
