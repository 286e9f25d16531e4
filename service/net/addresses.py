"""Which network addresses may be reached on behalf of someone who used the API or a page."""

import socket
from collections.abc import Iterable
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Self

from service.errors import FetchError

_NAT64 = IPv6Network("64:ff9b::/96")
_GLOBAL_UNICAST = IPv6Network("2000::/3")
# Python before 3.11.10 takes most of this range for global.
_PROTOCOL_ASSIGNMENTS = IPv4Network("192.0.0.0/24")


@dataclass(frozen=True)
class Guard:
    """Lets through public addresses, and those in `allowed`."""

    allowed: tuple[IPv4Network | IPv6Network, ...] = ()

    @classmethod
    def allowing(cls, networks: Iterable[str]) -> Self:
        """A guard that also lets through those networks, written like "10.0.0.0/8"."""
        return cls(tuple(map(ip_network, networks)))

    def permits(self, text: str) -> bool:
        """Whether that IP address may be reached."""
        address = _unwrapped(ip_address(text.partition("%")[0]))
        if any(address in network for network in self.allowed):
            return True
        if isinstance(address, IPv6Address):
            return address.is_global and address in _GLOBAL_UNICAST and address.teredo is None
        return address.is_global and not address.is_multicast and address not in _PROTOCOL_ASSIGNMENTS

    def check(self, text: str) -> None:
        """Raises `FetchError` unless that IP address may be reached."""
        if not self.permits(text):
            raise FetchError(
                "the address leads to a private or loopback network; "
                "to allow that, list the network under server.allow_networks in the config"
            )

    def addresses_of(self, host: str) -> list[str]:
        """Looks a name up, and checks all that it leads to."""
        answers = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
        addresses = list(dict.fromkeys(str(socket_address[0]) for *_, socket_address in answers))
        for address in addresses:
            self.check(address)
        return addresses


def _unwrapped(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    """The IPv4 address that an IPv6 one stands for, if any."""
    if isinstance(address, IPv4Address):
        return address
    if address in _NAT64:
        return IPv4Address(int(address) & 0xFFFF_FFFF)
    return address.ipv4_mapped or address.sixtofour or address
