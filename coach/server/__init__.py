"""The daemon.

`daemon` wires it up. The `room` gives its `seconds` to the `people`, who have their straps and
machines from `equipment`. The `inbox` takes whatever comes over MQTT, and `routes` says what
handles each command. Plans are made in the `solver_pool`. A `gateway` is a daemon's far end, which
only passes readings on.
"""
