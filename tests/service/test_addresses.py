"""The address rules, as pure functions: nothing here connects."""

import pytest

from service.net.addresses import Guard

PRIVATE = [
    "127.0.0.1", "127.8.9.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1",
    "192.0.0.170", "224.0.0.1", "255.255.255.255", "::1", "::", "fe80::1%eth0", "fd00::1", "fec0::1", "ff02::1",
    "::ffff:127.0.0.1", "::10.0.0.1", "64:ff9b::10.0.0.1", "2002:a00:1::1", "2001:0:1::1",
]  # fmt: skip


@pytest.mark.parametrize("address", PRIVATE)
def test_private_and_loopback_addresses_are_refused(address):
    assert not Guard().permits(address)


@pytest.mark.parametrize(
    "address", ["93.184.215.14", "2606:2800:21f::1", "::ffff:93.184.215.14", "64:ff9b::93.184.215.14"]
)
def test_public_addresses_are_let_through(address):
    assert Guard().permits(address)


def test_the_config_allows_only_the_networks_that_it_lists():
    guard = Guard.allowing(["10.1.0.0/16"])
    assert [address for address in PRIVATE if guard.permits(address)] == ["10.1.2.3"]
