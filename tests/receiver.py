"""A webhook on loopback that keeps what Apprise sends it."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer


class Receiver(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"json://127.0.0.1:{self.server_port}"
        self.status = 200
        """Set it to 500 to refuse deliveries."""
        self.messages = []
        """Each has ``path``, ``title`` and ``message``."""
        self.fetched = []
        """The path of each GET."""
        self.arrived = threading.Condition()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def wait_for(self, words):
        """The title and text of the first message that holds these words."""

        def first():
            texts = (f"{message['title']}\n{message['message']}" for message in self.messages)
            return next((text for text in texts if words in text), "")

        with self.arrived:
            return self.arrived.wait_for(first, timeout=120)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.status == 200:
            with self.server.arrived:
                self.server.messages.append(message | {"path": self.path})
                self.server.arrived.notify_all()
        self.send_response(self.server.status)
        self.end_headers()

    def do_GET(self):
        self.server.fetched.append(self.path)
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass
