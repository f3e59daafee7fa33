"""Mail over STARTTLS and over TLS, to a server on loopback whose certificate a test authority signed."""

import shutil
import socket
import ssl
import subprocess

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from benchmarks.stack import MailServer
from remezon.store import jobs
from remezon_workers.alerts import people
from tests.conftest import needs
from tests.service.people import Town

HOST = "mail.example.test"  # by its own name, loopback is spared STARTTLS
pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data")


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    needs(shutil.which("openssl"), "OpenSSL")
    folder = tmp_path_factory.mktemp("certificates")

    def make(name, *options):
        usual = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name}"
        files = f"-keyout {name}.key -out {name}.pem"
        subprocess.run(
            ["openssl", *usual.split(), *files.split(), *options], cwd=folder, check=True, capture_output=True
        )

    for authority in ("ours", "theirs"):
        make(authority, "-addext", "keyUsage=keyCertSign")
    for name, host, by in (("right", HOST, "ours"), ("misnamed", "other.test", "ours"), ("untrusted", HOST, "theirs")):
        leaf = f"-addext subjectAltName=DNS:{host} -addext basicConstraints=CA:FALSE"
        make(name, *leaf.split(), "-CA", f"{by}.pem", "-CAkey", f"{by}.key")
    return folder


@pytest.fixture
def send_test(tmp_path, certificates, monkeypatch):
    """Gives the delivery, the letters that the server took, and each sign-in with whether it was encrypted."""
    monkeypatch.setenv("SSL_CERT_FILE", str(certificates / "ours.pem"))
    look_up = socket.getaddrinfo
    monkeypatch.setattr(
        socket, "getaddrinfo", lambda host, *rest, **more: look_up("127.0.0.1" if host == HOST else host, *rest, **more)
    )

    def send(scheme, certificate):
        mail, sign_ins, options = MailServer(), [], {"auth_require_tls": False}

        def sign_in(server, session, envelope, mechanism, given):
            sign_ins.append((given.password, server.transport.get_extra_info("ssl_object") is not None))
            return AuthResult(success=True)

        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificates / f"{certificate}.pem", certificates / f"{certificate}.key")
            options["ssl_context" if scheme == "smtps" else "tls_context"] = context
        town = Town(tmp_path)
        town.restart(smtp_url=f"{scheme}://desk:se%40cret@{HOST}:{mail.port}")
        here = f"/subscribers/{town.subscribe()['id']}"
        number = town.send("POST", f"{here}/test").json()["delivery"]
        (server := Controller(mail, "127.0.0.1", mail.port, authenticator=sign_in, **options)).start()
        try:
            with town.service.db.writing() as connection:
                claimed = jobs.claim(connection, "webhooks")
            people.run(town.service, claimed)
        finally:
            server.stop()
        return town.send("GET", f"{here}/deliveries/{number}").json(), mail.letters, sign_ins

    return send


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_a_letter_and_its_password_go_encrypted(send_test, scheme):
    delivery, letters, sign_ins = send_test(scheme, "right")
    assert delivery["state"] == "delivered" and sign_ins == [(b"se@cret", True)]
    assert [letter["To"] for letter in letters] == ["duty@example.org"]


@pytest.mark.parametrize(
    ("scheme", "certificate", "said"),
    [
        *((scheme, "misnamed", "Hostname mismatch") for scheme in ("smtp", "smtps")),
        *((scheme, "untrusted", "CERTIFICATE_VERIFY_FAILED") for scheme in ("smtp", "smtps")),
        ("smtp", None, "STARTTLS"),
    ],
)
def test_a_server_that_cannot_prove_itself_gets_nothing_and_is_reported(send_test, scheme, certificate, said):
    delivery, letters, sign_ins = send_test(scheme, certificate)
    assert letters == sign_ins == []
    assert said in delivery["attempts"][0]["error"] and delivery["next_attempt"]
