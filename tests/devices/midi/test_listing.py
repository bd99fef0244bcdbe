from unittest import mock

from midiconv.devices.midi import listing

SYNTH = 'Client 128 : "synth" [User]\n  Port   0 : "in" (-We-)\n    Alloc success : {}\n'


def test_alsa_is_asked_again_only_when_its_ports_change(tmp_path, monkeypatch):
    monkeypatch.setattr(listing, "ALSA_CLIENTS", clients := tmp_path / "clients")
    client, lister = mock.Mock(), listing.PortLister("ALSA")
    client.get_ports.side_effect = [["synth:in"], ["synth:in", "cable:out"]]
    for allocations in range(3):
        clients.write_text(SYNTH.format(allocations))
        assert lister.names(client) == ["synth:in"]
    clients.write_text(SYNTH.format(3) + 'Client 24 : "cable" [Kernel]\n')
    assert lister.names(client) == ["synth:in", "cable:out"]
