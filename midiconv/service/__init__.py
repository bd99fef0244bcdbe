"""The systemd units and their installer."""
