"""Every route, with every role, for the caller's own person and for another."""

import socket
from urllib.parse import urlsplit

import pytest

from daywell.live.access_log import accesses
from daywell.live.check_ins import CheckIns
from daywell.live.contacts import set_contacts
from daywell.live.database import Database
from tests.receiver import Receiver
from tests.services import PASSWORD, START, caller, enrol, link_in, serving
from tests.studies import make_study

OPEN = {("GET", "/health"), ("POST", "/login")}
LABEL = {"start": START, "end": START + 60, "activity": "walking"}

# The roles that may, and a valid body. In an order in which each succeeds.
ROUTES = {
    ("GET", "/me"): ("wearer expert", None),
    ("GET", "/people"): ("expert", None),
    ("GET", "/people/{person}"): ("wearer expert", None),
    ("GET", "/people/{person}/policy"): ("wearer expert", None),
    ("POST", "/people/{person}/batches"): ("wearer", {}),
    ("POST", "/people/{person}/labels"): ("wearer", [LABEL]),
    ("POST", "/people/{person}/place"): ("wearer", {"place": "the garden"}),
    ("POST", "/people/{person}/stop"): ("wearer", None),
    ("GET", "/morning"): ("expert", None),
    ("POST", "/people/{person}/notes"): ("expert", {"kind": "seen"}),
    ("GET", "/scenarios"): ("wearer expert", None),
    ("PUT", "/scenarios/{name}"): ("expert", {}),
    ("PUT", "/people/{person}/scenario"): ("expert", {"name": "rehab"}),
    ("GET", "/people/{person}/scenario"): ("wearer expert", None),
    ("DELETE", "/people/{person}/scenario"): ("wearer expert", None),
    ("DELETE", "/scenarios/{name}"): ("expert", None),
    ("GET", "/people/{person}/check-ins"): ("wearer expert", None),
    ("POST", "/people/{person}/help"): ("wearer", None),
    ("POST", "/people/{person}/check-ins/{number}/acknowledge"): ("expert", None),
    ("POST", "/people/{person}/check-ins/{number}/close"): ("expert", None),
    ("GET", "/acknowledge"): ("contact", None),
    ("POST", "/acknowledge"): ("contact", None),
    ("POST", "/people/{person}/check-ins/{number}/answer"): ("wearer", {"answer": "fine"}),
    ("GET", "/reports/people/{person}/index.html"): ("wearer expert", None),
    ("GET", "/reports/assets/report.css"): ("wearer expert", None),
    ("GET", "/reports/index.html"): ("wearer expert", None),
    ("POST", "/logout"): ("wearer expert", None),
}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    study = make_study(tmp_path_factory.mktemp("access"))
    for name in ("people/ann/index.html", "people/bob/index.html", "assets/report.css", "index.html"):
        (study.reports / name).parent.mkdir(parents=True, exist_ok=True)
        (study.reports / name).write_text(f"secret of {name}")
    (study.raw / "ann").mkdir()
    tokens = {"wearer": enrol(study, "ann"), "expert": enrol(study, "nurse", "expert", ["ann"])}
    tokens["other"] = enrol(study, "bob")
    with serving(study) as url, Receiver() as receiver, Database(study) as database:
        set_contacts(database, "ann", [receiver.url])
        CheckIns(database).call_for_help("ann")
        tokens["contact"] = link_in(receiver.wait_for("acknowledge=")).rpartition("=")[2]
        yield study, url, tokens


def path_of(route, person="ann"):
    return route.format(person=person, name="rehab", number=1)


def test_the_table_of_routes_is_complete(served):
    paths = caller(served[1]).get("/openapi.json").json()["paths"]
    described = {(method.upper(), path): spec for path, methods in paths.items() for method, spec in methods.items()}
    assert set(described) - OPEN <= set(ROUTES)
    assert {route for route, spec in described.items() if "security" not in spec} == OPEN


@pytest.mark.parametrize("token", [None, "made-up"])
def test_without_a_token_every_route_answers_401_whatever_the_body(served, token):
    with caller(served[1], token) as http:
        for method, route in [*ROUTES, ("GET", "/docs"), ("PATCH", "/nothing")]:
            response = http.request(method, path_of(route), content="{", headers={"Content-Type": "application/json"})
            assert response.status_code == 401, route
        assert [http.get(path).status_code for path in ("/", "/page/main.js", "/health")] == [200] * 3


def test_the_401_comes_before_any_of_the_body_has(served):
    with socket.create_connection(("127.0.0.1", urlsplit(served[1]).port), timeout=20) as connection:
        connection.sendall(b"POST /people/ann/batches HTTP/1.1\r\nHost: x\r\nContent-Length: 1000\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 401")


def test_nobody_reaches_another_person_and_the_attempt_is_logged(served):
    study, url, tokens = served
    about_someone = {route: body for route, (_, body) in ROUTES.items() if "{person}" in route[1]}
    for role in ("wearer", "expert", "contact"):
        with caller(url, tokens[role]) as http:
            for (method, route), body in about_someone.items():
                real, unreal = (http.request(method, path_of(route, who), json=body) for who in ("bob", "nobody"))
                assert (real.status_code, real.text) == (403, unreal.text), (role, route)
    with Database(study) as database:
        refused = {(row[1], row[3]) for row in accesses(database, "bob") if not row[4]}
    assert refused == {(name, " ".join(route)) for name in ("ann", "nurse", "contact 1") for route in about_someone}


def test_a_check_in_is_not_reached_through_ones_own_path(served):
    response = caller(served[1], served[2]["other"]).post("/people/bob/check-ins/1/answer", json={"answer": "fine"})
    assert response.status_code == 404


def test_the_cookie_opens_only_ones_own_reports(served):
    with caller(served[1]) as http:
        token = http.post("/login", json={"name": "nurse", "password": PASSWORD}).json()["token"]
        assert http.get("/reports/people/ann/index.html").text == "secret of people/ann/index.html"
        for path in ("people/bob/index.html", "index.html", "assets/..%2Findex.html", "assets/%2E%2E"):
            assert "secret" not in http.get(f"/reports/{path}").text
        assert http.get("/people", headers={"Cookie": f"daywell_reports={token}"}).status_code == 401


def test_each_role_may_do_just_its_part_and_reads_are_logged(served):
    study, url, tokens = served
    for (method, route), (roles, body) in ROUTES.items():
        for role in ("wearer", "expert", "contact"):
            with caller(url, tokens[role]) as http:
                status = http.request(method, path_of(route), json=body).status_code
            if role in roles.split():
                assert status == 404 if route.endswith("policy") else status < 400, (role, method, route)
            else:
                assert status == 403, (role, method, route)
    with Database(study) as database:
        logged = {row[3] for row in accesses(database, "ann") if row[1] == "nurse" and row[4]}
    assert logged >= {f"GET {route}" for method, route in ROUTES if method == "GET" and "people" in route}
