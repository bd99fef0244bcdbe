"""Where audio comes from: sound cards and files."""
