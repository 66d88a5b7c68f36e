"""``serve`` and ``stream``"""

import os
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any
from zoneinfo import ZoneInfo

import typer

from daywell.cli import users
from daywell.cli.options import AsJson, StudyOption, open_study
from daywell.core.errors import DaywellError, UsageError

app = typer.Typer()
app.add_typer(users.app, name="user")

_PORT = 8000


def _existing(*names: str, help: str) -> Any:
    return typer.Option(*names, exists=True, dir_okay=False, metavar="FILE", help=help)


@app.command()
def serve(
    study: StudyOption = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free one.")] = _PORT,
    host: Annotated[str, typer.Option(help="Any address but loopback needs a certificate.")] = "127.0.0.1",
    certificate: Annotated[Path | None, _existing(help="Serve HTTPS with this PEM certificate.")] = None,
    key: Annotated[Path | None, _existing(help="The certificate's key, if it is in a file of its own.")] = None,
) -> None:
    """Run the live service and its web page."""
    opened = open_study(study)
    from daywell.service.server import serve

    serve(opened, host, port, certificate=certificate, key=key, ready=lambda url: typer.echo(f"Serving on {url}"))


@app.command()
def stream(
    files: Annotated[list[Path], typer.Argument(exists=True, dir_okay=False, metavar="FILE...")],
    user: Annotated[str, typer.Option(envvar="DAYWELL_USER", metavar="NAME", help="The wearer's account.")],
    url: Annotated[str, typer.Option(envvar="DAYWELL_URL", help="The service.")] = f"http://127.0.0.1:{_PORT}",
    sensor: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Once, or once for each file. Default: its folder's name.")
    ] = None,
    speed: Annotated[float, typer.Option(min=0, help="Times real time. 0 is as fast as the service takes it.")] = 1,
    now: Annotated[bool, typer.Option("--now", help="Move the recording's start to the present.")] = False,
    policy: Annotated[bool, typer.Option(help="Leave out what the sampling policy does not ask for.")] = True,
    buffer: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where unsent batches wait. Default: under ~/.local/state.")
    ] = None,
    trust: Annotated[Path | None, _existing(help="Trust this certificate for HTTPS.")] = None,
    as_json: AsJson = False,
) -> None:
    """Replay recordings to the live service. The password is asked for, or read from DAYWELL_PASSWORD or a pipe."""
    import json

    from daywell.client import Client
    from daywell.client.replaying import replay, sensors_of
    from daywell.core.files import digest

    if now and speed != 1:
        raise UsageError("--now at another speed would send times that are not the present. Leave one of them out.")
    state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    folder = buffer or state / "daywell" / digest(url.rstrip("/"), user)

    def show(answer: dict[str, Any]) -> None:
        typer.echo(json.dumps(answer) if as_json else _in_words(answer, account["timezone"]))

    with Client(url, user, users.read_password(), buffer=folder, on_answer=show, trust=trust) as client:
        account = client.account(timeout_s=60)
        named = list(zip(files, sensors_of(files, sensor or [], account["sensors"]), strict=True))
        sent, read = replay(client, named, speed=speed, now=now, follow=policy)
        client.stop()
        if not client.flush():
            raise DaywellError(f"{url} is away, and {client.waiting} batches wait in {folder}. Stream again later.")
        if client.refused:
            raise DaywellError(f"The service refused what is now in {folder / 'refused'}, so the replay has stopped.")
    typer.echo(f"Sent {sent:,} rows" + (f" of {read:,}, following the policy." if sent < read else "."), err=True)


def _in_words(answer: dict[str, Any], timezone: str) -> str:
    words = [f"{datetime.fromtimestamp(answer['time'] or 0, ZoneInfo(timezone)):%Y-%m-%d %H:%M:%S}"]
    if answer["activity"]:
        words.append(f"{answer['activity']} {answer['confidence']:.0%}")
    else:
        words.append("private" if answer["private"] else "stored")
    if answer["context"]:
        words.append(f"({answer['context']})")
    if check_in := answer["check_in"]:
        words.append(f"check-in: {check_in['cause']}, {check_in['state']}")
    return "  ".join(words)
