"""The web server, an MQTT client like any other, and its page."""
