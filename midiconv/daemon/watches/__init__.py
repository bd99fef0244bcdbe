"""The main loop's watches, which notice a lost device and mend it."""
