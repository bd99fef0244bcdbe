from midiconv import Config
from midiconv.daemon.audio_thread.relay import Relay
from midiconv.engine import Engine
from tests.support.takes import RATE


def test_a_stream_that_is_slow_to_close_starts_no_more_notes(riff_audio):
    sent = []
    relay = Relay(Engine(Config(), RATE), sent.append)
    relay.handle(riff_audio[: RATE // 2], False)
    relay.stop()
    relay.handle(riff_audio[RATE // 2 :], False)
    assert [message[:2] for message in sent if message[0] < 0xA0] == [b"\x90\x2d", b"\x80\x2d"]
