"""What the operator and the exporter send to the servers that they were given, and what they make of the answers."""

import datetime
import ipaddress
import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from rangr import InputError
from rangr_operator import exporter, main
from rangr_operator.external.endpoints import Caller, Endpoint, EndpointError, endpoints_of
from rangr_operator.external.meters import run_query


@pytest.fixture
def serve():
    """Starts servers that answer with a function of the query, and keep the headers that they got."""
    servers = []

    def start(answer, certificate=None):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                server.seen.append(self.headers)
                status, body, *headers = answer(parse_qs(urlsplit(self.path).query))
                self.send_response_only(status)
                for header in headers:
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

        servers.append(server := ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate, certificate.with_suffix(".key"))
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.seen = []
        server.url = f"{'https' if certificate else 'http'}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def self_signed(path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name, day = x509.Name.from_rfc4514_string(f"CN={path.stem}"), datetime.timedelta(1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    pem = serialization.Encoding.PEM
    path.write_bytes(builder.add_extension(names, critical=False).sign(key, hashes.SHA256()).public_bytes(pem))
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.with_suffix(".key").write_bytes(private)
    return path


def test_it_trusts_only_the_given_ca_and_reads_the_token_for_each_request(serve, tmp_path):
    server, token = serve(lambda _: (200, {}), self_signed(tmp_path / "ours.crt")), tmp_path / "token"
    caller = Caller(Endpoint("metrics", server.url, tmp_path / "ours.crt", token))
    for text in ("one\n", "two"):
        token.write_text(text)
        caller.call("GET", "/", 5)
    for ca in (None, self_signed(tmp_path / "other.crt")):
        with pytest.raises(EndpointError, match="CERTIFICATE_VERIFY_FAILED"):
            Caller(Endpoint("metrics", server.url, ca, token)).call("GET", "/", 5)
    assert [headers["Authorization"] for headers in server.seen] == ["Bearer one", "Bearer two"]


def test_it_follows_no_redirect_and_uses_no_proxy(serve, monkeypatch):
    elsewhere = serve(lambda _: (200, {}))
    server = serve(lambda _: (307, {}, ("Location", elsewhere.url)))
    proxies = {"HTTP_PROXY": elsewhere.url, "http_proxy": elsewhere.url, "NO_PROXY": "", "no_proxy": ""}
    for name, value in proxies.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(ValueError, match="HTTP 307: a redirect"):
        run_query(Caller(Endpoint("metrics", server.url)), "up", 5)
    assert (len(server.seen), elsewhere.seen) == (1, [])


@pytest.mark.parametrize(
    "body",
    [
        b"<html>",
        [],
        {"data": {"resultType": "vector", "result": [{"metric": {}}]}},
        pytest.param(b"[" * 10**5, id="deep"),
    ],
)
def test_an_answer_that_is_not_prometheuss_is_a_fault(serve, body):
    with pytest.raises(ValueError, match="not a vector of numbers"):
        run_query(Caller(Endpoint("metrics", serve(lambda _: (200, body)).url)), "up", 5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--endpoint=http://nrf:7777"], "write NAME=VALUE"),
        (["--endpoint=core=nrf:7777"], "--endpoint core: write a URL like"),
        (["--endpoint=core=http://me:secret@nrf"], "use a token's file"),
        (["--endpoint=core=http://a", "--endpoint=core=http://b"], "--endpoint core: given twice"),
        (["--endpoint=core=http://a", "--endpoint-ca=cor=ca.crt"], "no --endpoint has this name; did you mean core?"),
        (["--endpoint=core=http://a", "--endpoint-token=core=absent"], "--endpoint core: absent: No such file"),
    ],
)
def test_bad_flags_are_named(capsys, flags, message):
    with pytest.raises((InputError, SystemExit)) as refusal:
        given = main.parser().parse_args(flags)
        endpoints_of(given.endpoint, given.endpoint_ca, given.endpoint_token)
    said = capsys.readouterr().err + str(refusal.value)
    assert (message in said, "secret" in said) == (True, False), said


def ue(number, tac, *dnns, **fields):
    """Returns a UE as Open5GS's src/amf/ue-info.c writes it, without the fields that the exporter ignores."""
    sessions = [{"psi": 1, "dnn": dnn, "n1_released": False, "n2_released": False} for dnn in dnns]
    location = {"nr_tai": {"plmn": "00101", "tac_hex": f"{tac:06x}", "tac": tac}}
    return {"supi": f"imsi-{number}", "location": location, "pdu_sessions": sessions} | fields


def test_the_exporter_counts_sessions_over_all_pages_and_tells_none_from_unknown(serve):
    released = [{"psi": 1, "dnn": "video", "n1_released": True, "n2_released": True}, {"psi": 2}]
    ues = [ue(number, 1, "video") for number in (*range(100), *range(99, 230))]
    ues += [ue(900, 2, "Video", "ims"), ue(901, 2, "video", mm_state="deregistered"), ue(902, 2, pdu_sessions=released)]
    pager = {}

    def page(asked):
        start = 100 * int(asked["page"][0])
        more = {"next": "/ue-info?page=..."} if ues[start + 100 :] else {}
        return 200, {"items": ues[start : start + 100], "pager": pager | more}

    sessions = exporter.SessionCollector(Endpoint("the AMF", serve(page).url))

    def scraped():
        samples = [sample for family in sessions.collect() for sample in family.samples]
        return {tuple(sample.labels.values()): sample.value for sample in samples}

    assert scraped() == {("1", "video"): 230, ("2", "video"): 1, ("2", "ims"): 1, (): 1}
    ues.clear()
    assert scraped() == {("1", "video"): 0, ("2", "video"): 0, ("2", "ims"): 0, (): 1}
    pager["truncated"] = True
    assert scraped() == {(): 0}
