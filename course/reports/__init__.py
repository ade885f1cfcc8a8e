"""What the lecturer and the students read. Each function gives contents, and writes nothing.

tables.py     marks.csv
gradebook.py  a set's totals, as the platform's import wants them
pages.py      feedback, the pages to mark from, the summary and the sheets, from templates/
returning.py  a set's feedback as one zip for Canvas or Moodle
typeset.py    anyone's Markdown and maths as inert HTML
"""
