"""Several recipients in one address, and services that take only short texts."""

import apprise
import pytest

from daywell.delivery.notifications.sending import DeliveryError, recipients, send
from tests.gateway import Gateway

SID = "AC" + "a" * 32


@pytest.mark.parametrize(
    ("address", "members"),
    [
        (f"twilio://{SID}:{'b' * 32}@15550000000/15550000001/15550000002", ["15550000001", "15550000002"]),
        ("mailtos://me:p%40ss@mail.example.org?to=a1@example.org,b2@example.org", ["a1%40", "b2%40"]),
        ("tgram://123456789:abcdefg_hijklmnop/11111/22222", ["11111", "22222"]),
        ("ntfys://push.example.org/day/night?mode=private", ["day", "night"]),
        ("slack://T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ/#ward/#office", ["ward", "office"]),
        ("signal://localhost:9/+15550000000/+15550000001/+15550000002?batch=yes", ["15550000001", "15550000002"]),
    ],
)
def test_an_address_is_taken_apart_into_its_recipients(address, members):
    parts = recipients(address)
    named = sorted([member for member in members if member in part.replace("@", "%40")] for part in parts)
    assert named == sorted([member] for member in members)
    whole = apprise.Apprise.instantiate(address)
    for part in parts:
        assert recipients(part) == [part]
        assert apprise.Apprise.instantiate(part).url_identifier == whole.url_identifier


@pytest.mark.parametrize("address", ["json://localhost/a/b", "tgram://123456789:abcdefg_hijklmnop/11111", "nonsense"])
def test_any_other_address_stays_as_it_is(address):
    assert recipients(address) == [address]


def test_a_refused_recipient_blocks_nobody_and_nobody_is_told_twice():
    with Gateway(refused={"+15550000001"}) as gateway:
        address = gateway.address("+15550000001", "+15550000002", "+15550000003") + "?batch=yes"
        with pytest.raises(DeliveryError, match="signal:// address did not take") as raised:
            send("Title", "Text", [address, address])
    assert "1555" not in str(raised.value)
    assert [number for number, _ in gateway.texts] == ["+15550000002", "+15550000003"]


def test_a_long_text_goes_in_parts_that_the_service_takes(monkeypatch):
    words = [f"word{number}" for number in range(60)]
    with Gateway(longest=160) as gateway:
        address = gateway.address("+15550000001")
        monkeypatch.setattr(type(apprise.Apprise.instantiate(address)), "body_maxlen", 160)
        assert send("Title", " ".join(words), [address]) == 1
    assert " ".join(text for _, text in gateway.texts).split() == ["Title", *words]
