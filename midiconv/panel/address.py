"""Where the panel listens, and the names by which a browser may reach it."""

import errno
import ipaddress
import re
import socket
from typing import NamedTuple

from midiconv.errors import ConfigError, MidiconvError, reason

DEFAULT_PORT = 8440
LOOPBACK = "127.0.0.1"
EVERYWHERE = "0.0.0.0"
MAX_PORT = 65_535
# What mDNS and home routers append to a machine's name. Nobody outside can own these.
HOME_DOMAINS = ("", ".local", ".lan", ".home", ".home.arpa", ".internal", ".localdomain")
_HOST_AND_PORT = re.compile(
    r"(?:\[(?P<v6>[0-9a-f.]*:[0-9a-f:.]*)\]|(?P<name>[\w.-]*))(?::(?P<port>\d{1,5}))?",
    re.ASCII | re.IGNORECASE,
)


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def url(self, token: str) -> str:
        return f"http://{self}/?token={token}"


def parse_address(text: str) -> Address:
    """HOST:PORT, or either alone. With no host it is the loopback."""
    found = _HOST_AND_PORT.fullmatch(f":{text}" if text.isdecimal() else text)
    if not found or int(found["port"] or 0) > MAX_PORT:
        raise ConfigError(
            f"--listen {text}: write HOST:PORT with a port up to {MAX_PORT}, such as "
            f"{EVERYWHERE}:{DEFAULT_PORT} or [::]:{DEFAULT_PORT}."
        )
    return Address(found["v6"] or found["name"] or LOOPBACK, int(found["port"] or DEFAULT_PORT))


def listen_on(address: Address) -> socket.socket:
    try:
        found = socket.getaddrinfo(*address, type=socket.SOCK_STREAM)
        family, _, _, _, place = min(found, key=lambda each: each[0])  # IPv4, if a name has both
        both = place[0] == "::" and socket.has_dualstack_ipv6()
        return socket.create_server(place, family=family, dualstack_ipv6=both)
    except UnicodeError as error:
        raise ConfigError(f"--listen {address}: that is not a host's name.") from error
    except OSError as error:
        way_out = {
            errno.EADDRINUSE: "Stop the panel or program that has it, or --listen on another port",
            errno.EACCES: "Give --listen a port above 1023",
        }.get(error.errno or 0, f"Give --listen an address of this machine, or {EVERYWHERE}")
        cause = reason(error).partition(" (while")[0]
        raise MidiconvError(f"Cannot listen on {address}: {cause}. {way_out}.") from error


def is_loopback(address: Address) -> bool:
    number = _as_number(address.host)
    return number.is_loopback if number else address.host == "localhost"


def reachable_at(address: Address) -> list[Address]:
    """What to type into a browser, the likeliest first. No phone can open 0.0.0.0."""
    import ifaddr

    wildcard = _as_number(address.host)
    if wildcard is None or not wildcard.is_unspecified:
        return [address]
    try:
        adapters = ifaddr.get_adapters()
    except OSError:  # a sandbox may hide them
        adapters = []
    own = [
        ipaddress.ip_address(each.ip if isinstance(each.ip, str) else each.ip[0])
        for adapter in adapters
        for each in adapter.ips
    ]
    usable = [
        number
        for number in own
        if number.version <= wildcard.version and not (number.is_loopback or number.is_link_local)
    ]
    # Home routers hand out 192.168.x.x; containers and VPNs mostly have the other ranges.
    usable.sort(key=lambda number: (number.version, not str(number).startswith("192.168.")))
    hosts = [*([str(number) for number in usable] or [LOOPBACK]), f"{_machine_name()}.local"]
    return [Address(host, address.port) for host in dict.fromkeys(hosts)]


def names_this_machine(header: str, listening: str) -> bool:
    """Whether a Host header is one that no outside site can have pointed here through its DNS."""
    found = _HOST_AND_PORT.fullmatch(header.lower())
    if not found:
        return False
    host = (found["v6"] or found["name"]).removesuffix(".")
    names = {"localhost", listening.lower(), socket.gethostname().lower()}
    names.update(_machine_name() + domain for domain in HOME_DOMAINS)
    return host in names or _as_number(host) is not None


def _machine_name() -> str:
    return socket.gethostname().lower().partition(".")[0]


def _as_number(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
