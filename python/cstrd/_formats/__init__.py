"""Ring files, tables, and the exchange formats of tree-ring laboratories."""
