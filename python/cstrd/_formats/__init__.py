"""Ring files and the exchange formats of tree-ring laboratories."""
