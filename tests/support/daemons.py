"""nginx and PgBouncer, each on loopback for the length of a test."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.server import eventually


@contextmanager
def _running(name, config, port, *arguments):
    program = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        pytest.skip(f"{name} is not installed")
    # PgBouncer refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "conf").write_text(config)
        if user:
            shutil.chown(folder, user)
        with subprocess.Popen([program, *arguments], cwd=folder, user=user, stderr=subprocess.DEVNULL) as process:
            try:
                eventually(lambda: _listens(port))
                yield
            finally:
                process.terminate()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def nginx(port, location, upstream):
    folders = "".join(f"{kind}_temp_path .;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    config = f"""daemon off; pid pid; events {{}}
        http {{ access_log off; {folders}
            server {{ listen 127.0.0.1:{port}; location {location} {{ proxy_pass {upstream}; }} }} }}"""
    return _running("nginx", config, port, "-p", ".", "-c", "conf", "-e", "stderr")


def pgbouncer(port, server_port, mode):
    config = f"""[databases]
* = host=127.0.0.1 port={server_port} user=tests
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = {mode}
"""
    return _running("pgbouncer", config, port, "conf")
