"""`python -m midiconv`."""

from midiconv.cli.main import main

if __name__ == "__main__":
    main()
