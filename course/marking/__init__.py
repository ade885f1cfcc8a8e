"""From a student's notebook to a total, or to the reason why there is none.

assemble.py  a student's cells with our checks, as steps to run
derived.py   which of a student's names depend on which
answers.py   the cells and pictures that make up each answer
steps.py     what is asked of a kernel, and what it answers
kernel.py    the process that takes the steps, behind walls.py, once probe.py has tried those
process.py   starting that process, and holding it to its limits
running.py   doing so for a class, and for a chain of questions
pictures.py  a photograph or a scan as a browser can show it
blame.py     whether a failure may be our machine's
by_hand.py   the lecturer's marks, each for the answer that it was given for
scores.py    each question's mark from all that
decision.py  marked, held or missing
"""
