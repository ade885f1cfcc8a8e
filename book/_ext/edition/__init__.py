"""The notebook edition: the chapters as notebooks that need no Sphinx and no extension.

contents.py  the pages in order, with the site's numbers
myst.py      MyST's own parser, set up as for the site
prose.py     MyST to plain Markdown, and sources.py its citations
code.py      code cells: checks taken out, drawing folded
notebook.py  a page's notebook, from those parts
folder.py    writing them all, and keeping what a reader has changed
address.py   where the book is published
jupyter/     JupyterLab's settings for `make lab` and Binder
"""
