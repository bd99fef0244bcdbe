"""The default tracker: one note a string, by bitstream autocorrelation."""
