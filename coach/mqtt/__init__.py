"""Everything that goes over MQTT, and the means to send it.

`topics` names where `messages`, `commands` and `readings` go. The `client` stays connected to a
broker. A daemon that is given none runs its own `broker`.
"""
