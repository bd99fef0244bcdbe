"""Several notes at once from one input: a small causal network names the keys."""
