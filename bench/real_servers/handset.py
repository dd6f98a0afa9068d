"""A small scripted phone on UDP: digest, hold, transfer, and a private address in its headers when behind NAT."""

from __future__ import annotations

import hashlib
import re
import secrets
import socket
import time
from urllib.parse import quote

from rig.processes import HOST


def header(message: str, name: str) -> list[str]:
    return re.findall(rf"(?im)^{name}:\s*(.*?)\r$", message.partition("\r\n\r\n")[0] + "\r")


def uris(message: str, name: str) -> list[str]:
    return re.findall(r"<([^>]*)>", ",".join(header(message, name)))


def md5(*parts: str) -> str:
    return hashlib.md5(":".join(parts).encode()).hexdigest()


class Handset:
    """Hears only the address that it sends to, as a NAT would allow."""

    def __init__(self, user: str, host: str, port: int, *, nat: bool = True, password: str | None = "secret") -> None:
        self.user, self.password, self.cseq, self.inbox = user, password, 0, list[str]()
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((host, 0))
        self.socket.connect((HOST, port))
        # Private addresses would leave the machine if a server used them, so the unreachable one is on loopback too.
        self.claimed = f"127.7.7.{host.rpartition('.')[2]}:5060" if nat else f"{host}:{self.socket.getsockname()[1]}"
        self.contact = f"Contact: <sip:{user}@{self.claimed}>\r\n"
        self.sdp = f"v=0\r\no=- 1 1 IN IP4 {host}\r\ns=-\r\nc=IN IP4 {host}\r\nt=0 0\r\nm=audio 40000 RTP/AVP 0\r\n"
        self.dialog = ("", "")  # the remote target, and the Route, From, To and Call-ID lines

    def __enter__(self) -> Handset:
        return self

    def __exit__(self, *_: object) -> None:
        self.socket.close()

    def write(self, head: str, body: str = "") -> None:
        kind = "Content-Type: application/sdp\r\n" if body else ""
        self.socket.send(f"{head}{self.contact}{kind}Content-Length: {len(body)}\r\n\r\n{body}".encode())

    def send(self, method: str, uri: str, lines: str, branch: str = "") -> None:
        via = f"Via: SIP/2.0/UDP {self.claimed};rport;branch=z9hG4bK{branch or secrets.token_hex(8)}\r\n"
        self.write(f"{method} {uri} SIP/2.0\r\n{via}Max-Forwards: 70\r\nCSeq: {self.cseq} {method}\r\n{lines}",
                   self.sdp if method == "INVITE" else "")

    def accept(self, request: str) -> None:
        lines = [f"{name}: {value}" for name in ("Via", "Record-Route", "From", "Call-ID", "CSeq") for value in header(request, name)]
        to = header(request, "To")[0]
        head = "\r\n".join(["SIP/2.0 200 OK", *lines, f"To: {to}{'' if 'tag=' in to else ';tag=callee'}", ""])
        self.write(head, self.sdp if request.startswith("INVITE") else "")

    def expect(self, start: str, containing: str = "") -> str:
        """Waits for a message whose start matches the pattern, and accepts every request on the way."""
        end = time.monotonic() + 4
        while not (found := [message for message in self.inbox if re.match(start, message) and containing in message]):
            self.socket.settimeout(max(0.001, end - time.monotonic()))
            try:
                self.inbox.append(self.socket.recv(65535).decode())
            except TimeoutError:
                raise AssertionError(f"{self.user} got no {start}") from None
            if not self.inbox[-1].startswith(("SIP/", "ACK")):
                self.accept(self.inbox[-1])
        return found[0]

    def credentials(self, challenge: str, method: str, uri: str) -> str:
        realm, nonce = (re.findall(rf'{name}="([^"]*)"', challenge)[0] for name in ("realm", "nonce"))
        proof = md5(md5(self.user, realm, self.password or ""), nonce, "00000001", "c", "auth", md5(method, uri))
        return (f'{"Proxy-" if challenge.startswith("SIP/2.0 407") else ""}Authorization: Digest username="{self.user}", '
                f'realm="{realm}", nonce="{nonce}", uri="{uri}", response="{proof}", qop=auth, nc=00000001, cnonce="c"\r\n')

    def request(self, method: str, user: str, extra: str = "", *, answered_by: Handset | None = None, may_fail: bool = False) -> str:
        """Sends a request outside a dialog, meets one challenge, and returns the final response."""
        uri, call = f"sip:{'' if method == 'REGISTER' else user + '@'}{HOST}", secrets.token_hex(8)
        own = f"From: <sip:{self.user}@{HOST}>;tag=caller\r\nCall-ID: {call}\r\n"
        for challenged in (False, True):
            self.cseq += 1
            self.send(method, uri, f"{own}To: <sip:{user}@{HOST}>\r\n{extra}", f"{call}{self.cseq}")
            if answered_by and challenged:
                answered_by.pick_up()
            final = self.expect("SIP/2.0 [2-6]", f"CSeq: {self.cseq} {method}")
            lines = f"{own}To: {header(final, 'To')[0]}\r\n"
            if method == "INVITE" and final[8] == "2":
                self.dialog = uris(final, "Contact")[0], lines + "".join(f"Route: <{r}>\r\n" for r in uris(final, "Record-Route")[::-1])
                self.send("ACK", *self.dialog)
            elif method == "INVITE":
                self.send("ACK", uri, lines, f"{call}{self.cseq}")
            if final[8:11] not in ("401", "407") or self.password is None:
                break
            extra += self.credentials(final, method, uri)
        assert may_fail or final[8] == "2", f"{method} got {final[8:11]}"
        return final

    def register(self) -> None:
        self.request("REGISTER", self.user, "Expires: 600\r\n")

    def dial(self, user: str, answered_by: Handset | None = None) -> None:
        self.request("INVITE", user, answered_by=answered_by)

    def pick_up(self) -> None:
        invite = self.expect("INVITE")
        ours, theirs, call = (header(invite, name)[0] for name in ("To", "From", "Call-ID"))
        lines = f"From: {ours};tag=callee\r\nTo: {theirs}\r\nCall-ID: {call}\r\n"
        self.dialog = uris(invite, "Contact")[0], lines + "".join(f"Route: <{route}>\r\n" for route in uris(invite, "Record-Route"))
        self.expect("ACK")

    def in_call(self, method: str, extra: str = "") -> str:
        """Sends a request inside the present call, and returns its successful response."""
        self.cseq += 1
        self.send(method, self.dialog[0], self.dialog[1] + extra)
        return self.expect("SIP/2.0 2", f"CSeq: {self.cseq} {method}")

    def offer(self, direction: str) -> str:
        """Holds the call with `sendonly`, or takes it back with `sendrecv`."""
        self.sdp = re.sub(r"a=send.*\r\n", "", self.sdp).replace("o=- 1 ", "o=- 1 1") + f"a={direction}\r\n"
        answer = self.in_call("INVITE")
        self.send("ACK", *self.dialog)
        return answer

    def transfer(self, first: tuple[str, str]) -> None:
        """Joins the other party of an earlier call to that of the present one (RFC 5589)."""
        target, lines = self.dialog
        call, ours, theirs = (header(lines, name)[0] for name in ("Call-ID", "From", "To"))
        replaces = quote(f"{call};to-tag={theirs.partition('tag=')[2]};from-tag={ours.partition('tag=')[2]}")
        self.dialog = first
        self.in_call("REFER", f"Refer-To: <{target}?Replaces={replaces}>\r\n")
        self.expect("NOTIFY", "SIP/2.0 200")
        self.expect("BYE")  # for the call that was replaced

    def hang_up(self) -> None:
        self.in_call("BYE")
