"""One person doing one workout: a state machine with no clock and no I/O."""
