"""``ui``"""

import os
import threading
from contextlib import ExitStack, suppress
from typing import Annotated

import typer

from daywell.cli.options import StudyOption, open_study

app = typer.Typer()


@app.command()
def ui(
    study: StudyOption = None,
    mlflow_port: Annotated[int, typer.Option(min=0, max=65535, help="Another is taken if it is in use.")] = 5000,
    prefect_port: Annotated[int, typer.Option(min=0, max=65535, help="Another is taken if it is in use.")] = 4200,
) -> None:
    """Serve MLflow's and Prefect's pages for this study on loopback."""
    from daywell.tasks.connection import ensure_database
    from daywell.tasks.servers import mlflow_server, prefect_server
    from daywell.tasks.tracking import follow_move, tracking_uri

    opened = open_study(study)
    ensure_database(opened)
    follow_move(opened)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        urls = {"Prefect": os.environ.get("PREFECT_API_URL", "").removesuffix("/api"), "MLflow": tracking_uri(opened)}
        servers = []
        if not urls["Prefect"]:
            servers.append(prefect_server(opened.state / "prefect", port=prefect_port, pages=True))
        if not urls["MLflow"].startswith("http"):
            servers.append(mlflow_server(urls["MLflow"], opened.state / "mlflow", port=mlflow_port))
        for server in list(map(stack.enter_context, servers)):
            server.wait_until_ready()
            urls[server.name] = server.url
        for name, url in urls.items():
            print(f"{name}: {url}", flush=True)
        if servers:
            print("Press Ctrl+C to stop.", flush=True)
            threading.Event().wait()
