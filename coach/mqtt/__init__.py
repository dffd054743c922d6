"""Topics, messages, the client link and the embedded broker."""
