"""Turns a study file into the cases that are to be computed. `experiment.prepare` does it all.

1. `documents` reads the YAML. `loading` applies includes and settings, with the one merge of
   `merging`, and keeps the earlier versions of the file.
2. `study_file` checks the result against `schema` and the other `*_schema` modules.
3. `sweeps` unfolds each study into variants, and `cases` makes these into plain `specs`.
4. `history` finds what has changed since the titles and claims were written, by `comparison`.
5. `panels` and `titles` give each figure its panels and its words.
6. `resolved` writes the experiment back as one study file.
"""
