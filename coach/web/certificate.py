"""The certificate for HTTPS: the owner's, or one that the coach makes once and keeps."""

import contextlib
import ipaddress
import logging
import ssl
import tempfile
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from coach.system.errors import InputError
from coach.system.saving import save_privately
from coach.system.text import read_bytes

log = logging.getLogger(__name__)

OWN_FILE = "display.pem"
LASTS = timedelta(days=820)  # Apple's devices refuse one that lasts over 825
RENEWED_BEFORE = timedelta(days=30)
SLOW_CLOCK = timedelta(days=2)
LIMIT_MB = 1


class Certificate(NamedTuple):
    """What HTTPS is served with."""

    context: ssl.SSLContext
    names: tuple[str, ...] = ()  # of hosts, in one that was given
    is_self_signed: bool = True  # so that browsers warn of it


def given_certificate(path: Path, key: Path | None) -> Certificate:
    """With no `key`, the certificate's file has to hold that too. Raises InputError."""
    try:
        leaf = x509.load_pem_x509_certificate(read_bytes(path, LIMIT_MB))
    except ValueError:
        cure = "Give the one that begins with -----BEGIN CERTIFICATE-----."
        raise InputError(f"--cert {path}: is not a PEM certificate. {cure}") from None
    where = f"--key {key}" if key else f"--cert {path}"

    def refuse_to_ask() -> str:
        raise InputError(f"{where}: the key has a password. Give a copy that has none.")

    if b"PRIVATE KEY-----" not in read_bytes(key or path, LIMIT_MB):
        raise InputError(f"{where}: holds no PEM private key. Give the key's file with --key.")
    context = _context()
    try:
        context.load_cert_chain(path, key, refuse_to_ask)
    except ssl.SSLError as error:
        cure = "Give the certificate and the key that were made together."
        raise InputError(f"{where}: cannot be used with {path} ({error.reason}). {cure}") from None
    if leaf.not_valid_after_utc < datetime.now(UTC):
        log.warning("%s has expired, so browsers will warn of it. Renew it.", path)
    return Certificate(context, _host_names(leaf), leaf.issuer == leaf.subject)


def own_certificate(folder: Path, hosts: Iterable[str], now: datetime) -> Certificate:
    """It is kept, since a browser warns again of each new one."""
    path = folder / OWN_FILE
    context = _context()
    with contextlib.suppress(OSError, ValueError):  # absent or damaged
        kept = x509.load_pem_x509_certificate(path.read_bytes())
        if kept.not_valid_before_utc <= now < kept.not_valid_after_utc - RENEWED_BEFORE:
            context.load_cert_chain(path, password="")
            return Certificate(context)
    pem = _self_signed(hosts, now)
    try:
        save_privately(path, pem)
    except OSError as error:
        log.warning("%s: %s. The certificate will last only for this run.", path, error.strerror)
        with tempfile.TemporaryDirectory() as elsewhere:  # `ssl` reads only from a file
            save_privately(Path(elsewhere) / OWN_FILE, pem)
            context.load_cert_chain(Path(elsewhere) / OWN_FILE)
    else:
        context.load_cert_chain(path)
    return Certificate(context)


def _context() -> ssl.SSLContext:
    return ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)


def _host_names(certificate: x509.Certificate) -> tuple[str, ...]:
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName)
    except x509.ExtensionNotFound:
        return ()
    return tuple(name.lower() for name in names.value.get_values_for_type(x509.DNSName))


def _self_signed(hosts: Iterable[str], now: datetime) -> bytes:
    """The key and the certificate, in one PEM text."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "Interval Coach")])
    known_as = [_general_name(host) for host in dict.fromkeys(hosts) if host.isascii()]
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - SLOW_CLOCK)
        .not_valid_after(now + LASTS)
        .add_extension(x509.SubjectAlternativeName(known_as), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    plain = serialization.NoEncryption()
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    return secret + certificate.public_bytes(pem)


def _general_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        return x509.DNSName(host)
