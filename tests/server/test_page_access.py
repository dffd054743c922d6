import asyncio

import aiohttp
import psutil
import pytest

from bench.rig.processes import free_port, write_athlete
from coach.system.ports import LOOPBACK
from tests.web.test_https import make_pair

LAN = ("--lan", "--listen", "127.0.0.1")


async def status(url, **headers):
    async with aiohttp.ClientSession() as client, client.get(url, headers=headers) as answer:
        return answer.status


async def test_by_default_all_is_on_loopback_and_other_sites_are_refused(daemon, ann):
    running = daemon("--athlete", ann, "--strap", "sim")
    url = running.url
    processes = [psutil.Process(running.process.pid), *running.children("broker")]
    listening = [c.laddr.ip for p in processes for c in p.net_connections() if c.status == "LISTEN"]
    assert listening == ["127.0.0.1"] * 2  # the page and the broker
    assert await status(url) == await status(url, Host="localhost") == 200
    assert (
        await status(url, Host="evil.example")
        == await status(url, Host="localhost.evil.example")
        == 403
    )
    assert (
        await status(f"{url}ws", Origin="http://evil.example")
        == await status(f"{url}ws", Origin="null")
        == 403
    )
    assert (
        await status(f"{url}download?athlete=ann&format=fit", **{"Sec-Fetch-Site": "cross-site"})
        == 403
    )
    async with aiohttp.ClientSession() as client, client.get(f"{url}plain") as answer:
        # Chromium 71 says "Connecting" for ever if the socket is allowed only as 'self'.
        assert f" {url.replace('http', 'ws')[:-1]} " in answer.headers["Content-Security-Policy"]
    assert await status(f"{url}static/..%2Fserver.py") == 404


async def test_links_last_across_restarts_until_renewed(daemon, ann):
    arguments = ("--athlete", ann, "--strap", "sim", *LAN, "--http-port", free_port())
    first = daemon(*arguments)
    link = first.url
    assert "█" in first.output and first.stop() == 0
    second = daemon(*arguments)
    assert second.url == link and await status(link) == 200 and await status(link[:-1]) == 403
    assert second.stop() == 0
    assert (
        await status(daemon(*arguments, "--renew-links").url) == 200 and await status(link) == 403
    )


@pytest.mark.parametrize(
    ("link", "sees", "starts"), [("Only ann", {"ann"}, {"ann"}), ("Watch", {"ann", "bo"}, set())]
)
async def test_a_link_shows_and_controls_only_what_it_grants(
    daemon, subscribe, tmp_path, link, sees, starts
):
    files = [write_athlete(tmp_path, id) for id in ("ann", "bo")]
    running = daemon("--athlete", *files, "--strap", "sim", "--room", "east", *LAN)
    screen, url = subscribe(running.mqtt_port), running.said(rf"{link}: +(\S+)")[1]
    screen.expect(leaf="plan", athlete="bo")
    seen, replies = set(), []
    async with (
        aiohttp.ClientSession() as client,
        client.ws_connect(url.replace("/?", "/ws?")) as socket,
    ):
        await socket.send_json({"athlete": "bo"})
        for target in ({"athlete": "bo"}, {"daemon": "east"}, {"athlete": "ann"}):
            await socket.send_json(target | {"command": "start"})
        async with asyncio.timeout(30):
            while len(replies) < 3:
                frame = await socket.receive_json()
                seen |= {message[0] for message in frame.get("messages", [])} - {"east"}
                replies += frame.get("replies", [])
    assert seen == sees
    assert {id for id in ("ann", "bo") if screen.command("pause", id)["accepted"]} == starts
    assert await status(url.replace("/?", "/qr?athlete=bo&")) == 403
    assert await status(url.replace("=ann", "=bo")) == (403 if link == "Only ann" else 200)


def test_a_certificate_that_will_not_do_is_named_with_its_cure(coach, tmp_path):
    cert, key = make_pair(tmp_path, "a")
    _, other_key = make_pair(tmp_path, "b")
    locked, locked_key = make_pair(tmp_path, "c", "-passout", "pass:secret")
    for flags, words in (
        (("--cert", key), "is not a PEM certificate"),
        (("--cert", cert), "with --key"),
        (("--key", key), "with --cert"),
        (("--cert", cert, "--key", other_key), "made together"),
        (("--cert", locked, "--key", locked_key), "has a password"),
        (("--cert", tmp_path / "none.pem"), "none.pem"),
    ):
        code, _, errors = coach("display", "--broker", f"mqtt://{LOOPBACK}:{free_port()}", *flags)
        assert code == 2 and words in errors, errors
