"""The whole station in one ZIP file, whatever kind of database and storage it came from.

`manifest.json` names the format and the tables' revision, `tables/NAME.jsonl` has a row a line,
and `files/KEY` the flights, originals and rehearsals. Derived files are rebuilt instead.
"""
