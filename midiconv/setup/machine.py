"""The doctor's checks of the installation and of what this user may do."""

import importlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from midiconv.config.schema import Config
from midiconv.devices.midi.output import NO_WHEEL, lacks_wheel
from midiconv.errors import MidiconvError
from midiconv.setup.findings import Finding

SOUND_DEVICES = Path("/dev/snd")
# Module: the package that installs it, and the Debian package of the library that it loads.
_LIBRARIES = {
    "numba": ("numba", None),
    "sounddevice": ("sounddevice", "libportaudio2"),
    "soundfile": ("soundfile", "libsndfile1"),
    "rtmidi": ("python-rtmidi", "libasound2"),
    "alsa_midi": ("alsa-midi", "libasound2"),
    "jack": ("JACK-Client", "libjack-jackd2-0"),
}


def libraries(config: Config) -> Iterator[Finding]:
    from midiconv.devices.quiet import quiet_libraries

    loaded = []
    for module, (package, native) in _LIBRARIES.items():
        if module == "jack" and config.audio.backend != "jack":
            continue
        if module == "alsa_midi" and sys.platform != "linux":
            continue
        try:
            with quiet_libraries():
                importlib.import_module(module)
        except ModuleNotFoundError as error:
            missing = f"{error.name} is missing: pip install {package}"
            yield Finding("FAIL", NO_WHEEL if module == "rtmidi" and lacks_wheel() else missing)
        except Exception as error:  # a native library can fail to load in any way
            remedy = f"pip install --force-reinstall {package}"
            remedy = f"sudo apt install {native}, or {remedy}" if native else remedy
            yield Finding("FAIL", f"{package} does not load ({error}): {remedy}")
        else:
            loaded.append(package)
    if loaded:
        yield Finding("ok", ", ".join(loaded))


def compile_cache(_config: Config) -> Iterator[Finding]:
    try:
        from midiconv.dsp.compiler import cache_folder
    except (ImportError, OSError):
        yield Finding("skip", "It needs numba.")
        return
    if folder := cache_folder():
        yield Finding("ok", f"{folder.parent} is writable")
    else:
        yield Finding(
            "warn",
            "No cache folder is writable, so every start compiles the tracker: "
            "set NUMBA_CACHE_DIR to a folder that you can write.",
        )


def permissions(_config: Config) -> Iterator[Finding]:
    if sys.platform != "linux":
        yield Finding("skip", "Allow your terminal to use the microphone, in the privacy settings.")
        return
    nodes = sorted([*SOUND_DEVICES.glob("pcm*c"), *SOUND_DEVICES.glob("seq")])
    closed = [str(node) for node in nodes if not os.access(node, os.R_OK | os.W_OK)]
    if closed:
        yield Finding(
            "FAIL",
            f"You may not open {', '.join(closed)}: "
            "run `sudo usermod -aG audio $USER` and log in again.",
        )
    elif nodes:
        yield Finding("ok", f"the inputs and the sequencer in {SOUND_DEVICES} are open to you")
    else:
        yield Finding("skip", f"There is no input or sequencer in {SOUND_DEVICES}.")


def real_time(_config: Config) -> Iterator[Finding]:
    if sys.platform != "linux":
        yield Finding("skip", "Only Linux limits it.")
        return
    import resource

    limit = resource.getrlimit(resource.RLIMIT_RTPRIO)[0]
    if _may_be_real_time():
        yield Finding("ok", "real-time priority is allowed")
    elif limit == 0:
        yield Finding(
            "warn",
            "Real-time priority is not allowed, so a busy machine may drop audio: put "
            "`@audio - rtprio 95` in /etc/security/limits.d/audio.conf, join the audio group "
            "and log in again. The system service has its own limit.",
        )
    else:
        yield Finding(
            "warn",
            "Real-time priority is refused although rtprio allows it: give this container or "
            "control group a real-time budget.",
        )


def _may_be_real_time() -> bool:
    """Try it, since capabilities and control groups count as well as the limit."""
    policy, priority = os.sched_getscheduler(0), os.sched_getparam(0)
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
    except OSError:
        return False
    os.sched_setscheduler(0, policy, priority)
    return True


def recording(config: Config) -> Iterator[Finding]:
    if not config.record.directory:
        return
    folder = Path(os.path.expanduser(config.record.directory)).absolute()  # noqa: PTH111
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise MidiconvError(f"{nearest} is not a folder you can write: change record.directory.")
    yield Finding("ok", f"takes go to {folder}")
