"""Heart-rate sources: GATT decoding, Bluetooth, recordings and signal quality."""
