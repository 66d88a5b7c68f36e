"""A gateway for text messages on loopback. It speaks the Signal REST API, whose addresses can name several people."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer


class Gateway(HTTPServer):
    def __init__(self, refused=(), longest=10_000):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.refused, self.longest = set(refused), longest
        self.texts = []
        """The number and the text of each message that was taken."""
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def address(self, *numbers):
        return f"signal://127.0.0.1:{self.server_port}/+15550000000/{'/'.join(numbers)}"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        sent = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        taken = self.server.refused.isdisjoint(sent["recipients"]) and len(sent["message"]) <= self.server.longest
        if taken:
            self.server.texts += [(number, sent["message"]) for number in sent["recipients"]]
        self.send_response(201 if taken else 400)
        self.end_headers()

    def log_message(self, *_):
        pass
