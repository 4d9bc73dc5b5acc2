"""Real servers on loopback: the Procfile's processes, and what a company puts round them."""

import contextlib
import glob
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg
import pytest
import requests

from tests.support.browser import free_port

ROOT = Path(__file__).parents[2]
SECRET = secrets.token_hex()


def program(name):
    places = [os.environ["PATH"], "/usr/sbin", *sorted(glob.glob("/usr/lib/postgresql/*/bin"), reverse=True)]
    path = shutil.which(name, path=os.pathsep.join(places)) if os.name != "nt" else None
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"This test needs {name}.")
    return path


def eventually(test, seconds=60):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError, psycopg.OperationalError):
            if found := test():
                return found
        time.sleep(0.05)
    raise AssertionError("it never happened")


class Server:
    """It can be stopped and started again on the same port."""

    def __init__(self, command, port=None, **options):
        self.command, self.port, self.options = command, port, options
        self.address = f"http://127.0.0.1:{port}"

    def __enter__(self):
        self.process = subprocess.Popen(self.command, start_new_session=True, **self.options)
        try:
            eventually(self._is_up)
        except BaseException:
            self.stop()
            raise
        return self

    start = __enter__

    def _is_up(self):
        assert self.process.poll() is None, "the server stopped"
        if self.port:
            socket.create_connection(("127.0.0.1", self.port)).close()
        return True

    def stop(self, how=signal.SIGKILL if os.name != "nt" else None):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, how)
        return self.process.wait()

    def __exit__(self, *_):
        self.stop()


class Postgres(Server):
    def __init__(self):
        initdb = program("initdb")
        self.folder, port = tempfile.mkdtemp(), free_port()
        # PostgreSQL refuses to run as root.
        options = {"user": "nobody"} if os.getuid() == 0 else {}
        if options:
            shutil.chown(self.folder, "nobody")
        options |= {"cwd": self.folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run([initdb, "-D", "data", "-U", "ugfbn", "-A", "trust", "-E", "UTF8", "-N"], check=True, **options)
        super().__init__(
            [program("postgres"), "-D", "data", "-p", str(port), "-h", "127.0.0.1", "-k", ""], port, **options
        )

    def url(self, name):
        return f"postgresql://ugfbn:a-database-password@127.0.0.1:{self.port}/{name}"

    def _is_up(self):
        super()._is_up()
        psycopg.connect(self.url("postgres")).close()
        return True

    def new_database(self):
        name = f"test_{secrets.token_hex(4)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def stop(self):
        """As in a crash: the next start recovers from the write-ahead log."""
        return super().stop(signal.SIGQUIT)

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)


def redis(*options):
    port = free_port()
    command = [program("redis-server"), "--port", str(port), "--bind", "127.0.0.1", "--save", "", *options]
    server = Server(command, port, stdout=subprocess.DEVNULL)
    server.url = f"redis://127.0.0.1:{port}/0"
    return server


def openid_provider(*people):
    port = free_port()
    claims = [word for person in people for word in ("--user-claims", person)]
    command = [sys.executable, "-m", "oidc_provider_mock", "--port", str(port), "--require-nonce", "true", *claims]
    return Server(command, port, stderr=subprocess.DEVNULL)


def self_signed(folder):
    words = "req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1"
    files = ["-keyout", folder / "key.pem", "-out", folder / "certificate.pem"]
    subprocess.run([program("openssl"), *words.split(), *files], check=True, capture_output=True)
    return folder / "certificate.pem", folder / "key.pem"


def nginx(folder, port, web_port):
    """With the `location` block that docs/hosting.md gives, and a certificate made here."""
    manual = (ROOT / "docs/hosting.md").read_text(encoding="utf-8")
    location = manual.split("```nginx\n")[1].split("```")[0].replace(":8000", f":{web_port}")
    self_signed(folder)
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off; {scratch} server {{"
        f"listen 127.0.0.1:{port} ssl; ssl_certificate certificate.pem; ssl_certificate_key key.pem; {location} }} }}"
    )
    return Server([program("nginx"), "-p", str(folder), "-c", "nginx.conf", "-e", "stderr"], port)


def procfile(name, settings, port=None, cwd=ROOT, programs=None, **options):
    """One of the Procfile's processes, listening on loopback only."""
    if os.name == "nt":
        pytest.skip("The Procfile does not run on Windows.")
    processes = dict(line.split(": ", 1) for line in (ROOT / "Procfile").read_text().splitlines())
    port = port or (free_port() if name == "web" else None)
    path = f"{programs or Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PORT": str(port), "PATH": path, "UGFBN_LOG_LEVEL": "warning", **settings}
    command = "exec " + processes[name].replace("0.0.0.0", "127.0.0.1")
    return Server(command, port, shell=True, cwd=cwd, env=environment, **options)


def direct():
    """A client that ignores any proxy in the environment."""
    session = requests.Session()
    session.trust_env = False
    return session
