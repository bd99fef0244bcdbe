"""The four commands, from file names to an Outcome. They write nothing."""
