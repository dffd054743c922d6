"""Straps and machines: decoding, Bluetooth, recordings and signal quality."""
