"""HTTPS behind a real nginx, set up as the manual says."""

import json
import re
import shutil
import socket
import ssl
import subprocess
from contextlib import contextmanager
from pathlib import Path

import httpx
import numpy as np
import pytest

from daywell.service import limits
from tests.service.test_check_ins import set_up
from tests.services import PASSWORD, START, batch, enrol, free_port, link_in, motion, until

MANUAL = Path(__file__).parents[2] / "docs" / "live.md"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def behind_nginx(url, folder):
    """A client of the proxy, which trusts its certificate alone."""
    if (program := shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")) is None:
        pytest.skip("nginx is not on PATH. Install it with your system's package manager.")
    certificate, port = folder / "fullchain.pem", free_port()
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=daywell -addext subjectAltName=IP:127.0.0.1"
    files = ["-out", certificate, "-keyout", folder / "privkey.pem"]
    subprocess.run(["openssl", *request.split(), *files], check=True, capture_output=True)
    server = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    for theirs, ours in (("443", f"127.0.0.1:{port}"), ("/etc/ssl/care", folder), ("http://127.0.0.1:8000", url)):
        assert theirs in server
        server = server.replace(theirs, str(ours))
    paths = "".join(f"{use}_temp_path {folder / use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    settings = f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ access_log off; {paths}"
    (folder / "nginx.conf").write_text(f"{settings}\n{server}}}")
    with subprocess.Popen([program, "-e", "stderr", "-p", folder, "-c", folder / "nginx.conf"]) as nginx:
        try:
            until(lambda: nginx.poll() is not None or is_listening(port))
            trust = ssl.create_default_context(cafile=certificate)
            with httpx.Client(base_url=f"https://127.0.0.1:{port}", verify=trust, trust_env=False, timeout=120) as http:
                yield http
        finally:
            nginx.terminate()


def test_a_login_a_large_batch_and_a_call_pass_through(study, url, receiver, tmp_path):
    enrol(study, "ann")
    with behind_nginx(url, tmp_path) as http:
        public = str(http.base_url).rstrip("/")
        set_up(study, receiver.url, public_url=public)
        assert "<title>daywell" in http.get("/").text
        login = http.post("/login", json={"name": "ann", "password": PASSWORD})
        assert "Secure" in login.headers["Set-Cookie"]
        assert "no report yet" in http.get("/reports/people/ann/index.html").text
        http.headers["Authorization"] = f"Bearer {login.json()['token']}"
        # Over nginx's default of a megabyte, and within the service's own limit.
        body = json.dumps(batch(START + np.arange(500) / 25, motion("sitting", 20))).ljust(limits.LARGEST_BODY)
        answer = http.post("/people/ann/batches", content=body, headers={"Content-Type": "application/json"})
        assert answer.json()["time"] == pytest.approx(START + 20, abs=0.1)
        http.post("/people/ann/help").raise_for_status()
        address, _, token = link_in(receiver.wait_for("ann asks for help")).partition("/#acknowledge=")
        assert address == public
        assert http.post("/acknowledge", headers={"Authorization": f"Bearer {token}"}).json()["yours"]
