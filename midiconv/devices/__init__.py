"""The only code that touches PortAudio, JACK and RtMidi."""
