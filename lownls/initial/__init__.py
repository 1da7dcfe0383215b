"""Initial data and potentials as a study describes them, with one class for each kind.

`data.py` has what all kinds share. It imports none of them, so the code behind a result is that
module and the module of the one kind that was used.
"""
