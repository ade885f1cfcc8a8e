"""Whose file is this, and which of a student's files is the latest?

archives.py  walking folders and zip files
delivery.py  keeping what they hold. Everything below is worked out afresh from that
reading.py   a notebook's cells, its stamp and its set
owners.py    whom a path names
whose.py     the lecturer's rulings
placing.py   each file's owner and set, or the doubt about them
choosing.py  a student's latest work on a set, or why it is held
"""
