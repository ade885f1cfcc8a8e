"""The problem sets, and the tools that hand them out and mark them. See book/marking.md.

Facts only accumulate, in records.py, and every mark is worked out from them afresh. commands.py and
term.py call the stages in this order, and none imports a later one:

sets/        reading and checking a set (set1.ipynb, …), and each student's instance
handouts/    from a roster to the handouts
collecting/  whose file is this, and which of a student's files is the latest?
marking/     running a notebook behind walls, the marks by hand, and the decision
reports/     the pages, tables and archives for the lecturer and the students

folder.py holds the class's folder, and upgrade.py opens one of an earlier format. platforms.py has
the layouts of Canvas, Moodle and the rest, and practice.py writes the practice sets. files.py and
sheets.py read and write for all.
"""
