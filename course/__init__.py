"""The problem sets, and the tools that hand them out and mark them. See book/teaching.md.

set1.ipynb, …  the solved sets, which are the only source
sets/          reading and checking a set, and each student's instance
handouts/      from a roster to the handouts
collecting/    whose file is this, and which of a student's files counts?
marking/       running a submission, and joining the marks given by hand
reports/       the pages and tables for the lecturer and the students
platforms.py   the layouts of Canvas, Moodle and the rest
practice.py    the practice versions
files.py and sheets.py read and write for all of them.
"""
