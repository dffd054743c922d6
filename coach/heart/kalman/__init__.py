"""The heart model in use: a Kalman filter over the pulse and what is particular to a person."""
