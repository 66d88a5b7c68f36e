"""The application under Uvicorn."""

import logging
import socket
import ssl
from collections.abc import Awaitable, Callable
from ipaddress import ip_address
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout

from daywell.core.errors import DaywellError, UsageError
from daywell.service.app import create_app
from daywell.service.worker import LOG_FORMAT, settle
from daywell.study import Study


class _Server(uvicorn.Server):
    ready: Callable[[], Awaitable[None]]

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        if self.started:
            await self.ready()


def serve(
    study: Study, host: str, port: int, *, certificate: Path | None, key: Path | None, ready: Callable[[str], None]
) -> None:
    """Serve until interrupted. ``ready`` gets the URL once the models are loaded."""
    _check_transport(host, certificate, key)
    study.state.mkdir(exist_ok=True)
    try:
        lock = FileLock(study.state / "service.lock").acquire(timeout=0)
    except Timeout:
        raise DaywellError(f"{study.root} is being served already. Stop that service first.") from None
    with lock, _bind(host, port) as listener:
        logging.basicConfig(format=LOG_FORMAT)
        name = f"[{host}]" if ":" in host else host
        url = f"{'https' if certificate else 'http'}://{name}:{listener.getsockname()[1]}"
        app = create_app(study, url)

        async def announce() -> None:
            await app.state.runtime.workers.loaded()
            settle()
            ready(url)

        config = uvicorn.Config(
            app,
            ssl_certfile=certificate,
            ssl_keyfile=key,
            log_level="warning",
            server_header=False,
            ws="none",
            timeout_keep_alive=30,
            timeout_graceful_shutdown=10,
        )
        server = _Server(config)
        server.ready = announce
        server.run([listener])


def _check_transport(host: str, certificate: Path | None, key: Path | None) -> None:
    if certificate:
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
        except OSError:
            raise UsageError(
                f"{certificate}: this is no certificate with its key. Give PEM files, with no password, as "
                "--certificate and --key."
            ) from None
    elif key:
        raise UsageError("--key needs --certificate. Give both.")
    elif not _is_loopback(host):
        raise UsageError(
            f"On {host}, passwords and health data would cross the network in the clear. Give --certificate and "
            "--key, or stay on loopback behind a reverse proxy."
        )


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def _bind(host: str, port: int) -> socket.socket:
    # asyncio only turns Nagle's delay off on a socket that names its protocol.
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise DaywellError(f"{host}:{port}: {error.strerror}. Choose another --port or --host.") from None
    return listener
