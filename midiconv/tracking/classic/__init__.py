"""The classic pitch detectors, to compare with the default one."""
