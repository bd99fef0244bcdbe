"""The control panel: a web server of its own between browsers and the control socket."""
