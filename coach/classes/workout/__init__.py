"""Any workout of sets or blocks, as a whole class does it on one clock."""
