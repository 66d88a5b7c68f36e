"""A refusal as its caller can read it: JSON for a program, and a page for someone who followed a report's link."""

from html import escape

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>daywell</title>
<link rel="stylesheet" href="/page/page.css">
<main class="card"><p class="headline">{text}</p><p><a href="/">{link}</a></p></main>
</html>
"""


def refusal(request: Request, error: HTTPException) -> Response:
    if not (request.scope["path"].startswith("/reports/") and "text/html" in request.headers.get("accept", "")):
        return JSONResponse({"detail": error.detail}, error.status_code, error.headers)
    text, link = ("Log in to read this report.", "Log in") if error.status_code == 401 else (error.detail, "Go back")
    return HTMLResponse(_PAGE.format(text=escape(text), link=link), error.status_code, error.headers)
