"""What is kept of sessions, and what is made from that.

A `recorder` builds each session's `record`, and writes it to `storage` as it goes. A `summary` and
the `exports` are made from one record, and `progress` from the `measures` of many.
"""
