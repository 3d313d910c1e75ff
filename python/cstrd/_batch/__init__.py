"""Detection over files and folders: planning, running, saving and carrying on. `run` ties it together."""
