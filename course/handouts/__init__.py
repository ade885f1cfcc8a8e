"""From a roster to each student's handouts.

roster.py      reading a class list
register.py    who is in the course, with which instance
answer_key.py  the model's answers for each of them
issued.py      the wordings that have gone out
writing.py     the handouts' files
"""
