"""The page and its server, which is an MQTT client like any other.

The `server` checks each request's `access`. The `hub` keeps the newest messages for the `screens`,
whose commands go out on MQTT, and `replies` brings each answer back. The page is in `static`.
"""
