"""What `import midiconv` offers: blocks to messages, and files to files."""
