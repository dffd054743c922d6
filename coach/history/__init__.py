"""The journal, and the history, reports and exports that come from it."""
