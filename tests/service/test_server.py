import ssl
import subprocess

import httpx
import pytest

from daywell.client import Client
from daywell.core.errors import DaywellError
from tests.services import PASSWORD, enrol, free_port, start_service


def test_it_serves_https_with_a_certificate_and_only_once(daywell, study, tmp_path):
    certificate, key, port = tmp_path / "certificate.pem", tmp_path / "key.pem", free_port()
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=daywell -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *request.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    url, _ = f"https://127.0.0.1:{port}", enrol(study, "ann")
    with start_service(study, port, "--certificate", certificate, "--key", key) as service:
        try:
            with (
                Client(url, "ann", PASSWORD, buffer=tmp_path / "a") as client,
                pytest.raises(DaywellError, match="CERT"),
            ):
                client.account()
            with Client(url, "ann", PASSWORD, buffer=tmp_path / "b", trust=certificate) as client:
                assert client.account()["name"] == "ann"
            with httpx.Client(verify=ssl.create_default_context(cafile=certificate), trust_env=False) as http:
                login = http.post(f"{url}/login", json={"name": "ann", "password": PASSWORD})
            assert "Secure" in login.headers["Set-Cookie"]
            assert "being served already" in daywell("serve", "--study", study.root, "--port", 0).err
        finally:
            service.terminate()


def test_it_leaves_loopback_only_with_a_real_certificate(daywell, study):
    for options, words in (
        (["--host", "0.0.0.0"], "in the clear"),
        (["--certificate", study.root / "params.yaml"], "no certificate"),
    ):
        status, _, err = daywell("serve", "--study", study.root, *options)
        assert status == 2 and words in err
