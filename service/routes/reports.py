"""The nightly report, one person's page at a time. Its first page shows everyone, so it is never served."""

from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse, HTMLResponse, RedirectResponse

from daywell.service.access import Live, Reached, User

router = APIRouter(prefix="/reports", tags=["reports"])


@router.get("/people/{person}/index.html", response_class=HTMLResponse)
def get_report(person: Reached, live: Live) -> FileResponse:
    path = live.study.reports / "people" / person / "index.html"
    if not path.is_file():
        raise HTTPException(404, "There is no report yet. The next run writes it.")
    # The page states the rest of its policy itself.
    return FileResponse(path, headers={"Content-Security-Policy": "frame-ancestors 'none'"})


@router.get("/assets/{name}", include_in_schema=False)
def get_report_asset(name: str, _: User, live: Live) -> FileResponse:
    assets: dict[str, Path] = {path.name: path for path in (live.study.reports / "assets").glob("*.*")}
    if name not in assets:
        raise HTTPException(404, "The report has no such file.")
    return FileResponse(assets[name], headers={"Cache-Control": "private, max-age=3600"})


@router.get("/index.html", include_in_schema=False)
async def leave_report(_: User) -> RedirectResponse:
    return RedirectResponse("/")
