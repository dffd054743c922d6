"""The SQLite database.

`database` opens and migrates it, `store` has the queries, and `forms` the JSON inside it. A daemon
writes through the `journal`, whose thread keeps the disk from ever holding up a cue.
"""
