"""Reading and checking a problem set. Binder and the site use this with nbformat alone.

source.py     a set's cells and questions
checking.py   the mistakes that its text and metadata can have
copies.py     the solved and the blank copy for an instance
instances.py  each student's N, a and recorded runs
limits.py     what a notebook may use in marking
scoring.py    running one check, as nbgrader scores it
model.py      running the model answers against the checks
"""
