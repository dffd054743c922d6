"""`coach gateway`."""
