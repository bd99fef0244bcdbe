"""The monitor voice."""
