"""HTTPS from the coach's own certificate or the owner's, and a real proxy in front."""

import contextlib
import os
import re
import socket
import ssl
import stat
import subprocess
import urllib.error
import urllib.request
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from bench.rig.phone import READS_IN_PLACE_OF_NOTIFICATIONS, Radio, Strap
from bench.rig.processes import free_port, until
from coach.system.errors import InputError
from coach.system.ports import LOOPBACK, is_listening
from coach.web.certificate import OWN_FILE, own_certificate
from coach.web.options import public_url_in
from tests.needs import ROOT, program
from tests.web.conftest import PHONE, press

LAN = ("--lan", "--listen", LOOPBACK)


def status(url, trusted=None, **headers):
    context = ssl.create_default_context(cadata=trusted)
    context.check_hostname = "Host" not in headers
    try:
        with urllib.request.urlopen(urllib.request.Request(url, headers=headers), context=context):
            return 200
    except urllib.error.HTTPError as error:
        return error.code


def served_by(url):
    return ssl.get_server_certificate((LOOPBACK, urlsplit(url).port))


def make_pair(folder, name, *options):
    cert, key = folder / f"{name}.crt", folder / f"{name}.key"
    command = [program("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt"]
    command += ["ec_paramgen_curve:P-256", "-subj", f"/CN={name}", "-out", cert, "-keyout", key]
    command += ["-addext", f"subjectAltName=DNS:{name}", *(options or ["-nodes"])]
    subprocess.run(command, check=True, capture_output=True)
    return cert, key


def test_lan_brings_https_with_one_private_certificate(daemon, ann, data_folder):
    certificates = []
    for _ in range(2):
        running = daemon("--athlete", ann, "--strap", "phone", *LAN)
        secure = running.said(r"Secure: +(https\S+)")[1]
        certificates.append(served_by(secure))
        assert status(secure, certificates[0]) == status(running.url) == 200
        assert status(secure[:-1], certificates[0]) == 403
        assert running.stop() == 0
    assert certificates[0] == certificates[1] and running.url.startswith("http://")
    assert stat.S_IMODE((data_folder / OWN_FILE).stat().st_mode) == 0o600


def test_a_certificate_is_made_anew_only_if_it_is_damaged_or_near_its_end(tmp_path):
    def kept_after(days):
        own_certificate(tmp_path, [LOOPBACK], datetime.now(UTC) + timedelta(days))
        return (tmp_path / OWN_FILE).read_bytes()

    first = kept_after(0)
    assert kept_after(700) == first
    second = kept_after(800)
    assert second != first
    (tmp_path / OWN_FILE).write_bytes(second[100:])  # its key is spoilt
    assert kept_after(800) not in (second, second[100:])
    assert own_certificate(tmp_path / OWN_FILE / "no folder", [LOOPBACK], datetime.now(UTC))


def test_an_owners_certificate_is_served_under_its_name(daemon, ann, tmp_path, data_folder):
    cert, key = make_pair(tmp_path, "coach.example.org")
    flags = ("--https-port", 0, "--cert", cert, "--key", key)
    secure = daemon("--athlete", ann, "--strap", "phone", *flags).said(r"Secure: +(\S+)")[1]
    assert served_by(secure) == cert.read_text() and not (data_folder / OWN_FILE).exists()
    assert status(secure, cert.read_text(), Host="coach.example.org") == 200
    assert status(secure, cert.read_text(), Host="other.example.org") == 403


def test_a_public_url_is_read_as_a_browser_would_write_it():
    assert public_url_in(" HTTPS://Coach.Example.org:443") == "https://coach.example.org/"
    assert public_url_in("http://[::1]:81/gym//") == "http://[::1]:81/gym/"
    for text in (
        "coach.example.org",
        "ftp://a",
        "https://a/?b",
        "https://a:b@c",
        "https://a:x",
        "",
    ):
        with pytest.raises(InputError, match="--public-url"):
            public_url_in(text)


def test_a_malformed_request_puts_no_token_in_the_log(daemon, ann):
    running = daemon("--athlete", ann, "--strap", "phone", *LAN)
    url = urlsplit(running.url)
    with socket.create_connection((LOOPBACK, url.port)) as link:
        link.sendall(f"GET /?{url.query}&{'a' * 9000} HTTP/1.1\r\n\r\n".encode())
        assert b" 400 " in link.recv(100)
    assert running.stop() == 0 and running.output.count(url.query) == 2  # Control, and Secure


@pytest.mark.parametrize("path", ["", "/gym"])
def test_the_manuals_proxy_carries_a_workout_and_logs_no_token(
    daemon, ann, browser, open_page, tmp_path, cleanup, path
):
    port = free_port()
    public = f"https://coach.lan:{port}"
    running = daemon("--athlete", ann, "--strap", "phone", "--public-url", public + path)
    behind = running.said(r"on to http://(\S+)/")[1]
    cert, key = make_pair(tmp_path, "coach.lan")
    passing_on = f"reverse_proxy {behind}"
    if path:
        passing_on = f"handle_path {path}/* {{\n{passing_on}\n}}"
    recipe = (ROOT / "deploy/Caddyfile").read_text()
    # As the recipe has it, but on loopback, and with a certificate that it need not ask for.
    recipe = recipe.replace("\n{\n", "\n{\nadmin off\nauto_https off\nocsp_stapling off\n")
    recipe = recipe.replace(
        "coach.example.org {", f"{public} {{\nbind {LOOPBACK}\ntls {cert} {key}"
    )
    (tmp_path / "Caddyfile").write_text(recipe.replace("reverse_proxy 127.0.0.1:8765", passing_on))
    log = cleanup.enter_context((tmp_path / "log").open("w"))
    folders = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(tmp_path))
    command = [program("caddy"), "run"]
    proxy = subprocess.Popen(command, cwd=tmp_path, env=os.environ | folders, stderr=log)
    cleanup.callback(proxy.wait)
    cleanup.callback(proxy.kill)
    until(lambda: is_listening(LOOPBACK, port))

    strap = Strap(bpm=88)
    radio = Radio(browser, strap)
    assert running.url.startswith(f"{public}{path}/?token=") and status(f"http://{behind}/") == 403
    page = open_page(running.url, PHONE, READS_IN_PLACE_OF_NOTIFICATIONS, ignore_https_errors=True)
    referrers = []
    page.on("request", lambda request: referrers.append(request.headers.get("referer")))
    radio.choose(page, "Connect strap", strap)
    press(page, "Start")
    expect(page.locator("#bpm")).to_have_text("88")

    running.kill()
    expect(page.locator("#banner")).to_contain_text("No connection")
    with contextlib.suppress(Exception):
        page.reload()
    until(lambda: '"status":502' in (tmp_path / "log").read_text())
    token = re.search(r"token=(\S+)", running.url)[1]
    assert token not in (tmp_path / "log").read_text() and referrers and not any(referrers)
