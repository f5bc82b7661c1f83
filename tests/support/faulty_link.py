"""What lies between a phone and the server. As a program, a server that is killed in mid-upload."""

import os
import re
import signal
import sys
from pathlib import Path

from werkzeug.serving import make_server
from werkzeug.wrappers import Request, Response

from geohazard.app.web_app import create_app
from geohazard.settings import Settings

BARE_PAGE = "/bare"
# None of the app's screens, so that nothing is sent until a test says so.
_BARE = Response(
    '<script type="application/json" id="translations">{"en": {}}</script><main>', mimetype="text/html"
)
PORTAL = Response("<h1>Hotel Wi-Fi</h1><form>Sign in</form>", mimetype="text/html")


class FaultyLink:
    """WSGI middleware. `faults` maps a pattern of "METHOD /path" to the WSGI app that answers instead."""

    def __init__(self, application):
        self.application = application
        self.faults = {}
        self.requests = []

    def __call__(self, environ, start_response):
        request = f"{environ['REQUEST_METHOD']} {environ['PATH_INFO']}"
        self.requests.append(request)
        faults = {f"GET {BARE_PAGE}": _BARE, **self.faults}
        answer = next((fault for pattern, fault in faults.items() if re.match(pattern, request)), None)
        return (answer or self.application)(environ, start_response)

    def lose_reply(self, environ, start_response):
        Response.from_app(self.application, environ, buffered=True)
        return self.drop(environ, start_response)

    def drop(self, environ, _start_response):
        environ["werkzeug.socket"].shutdown(2)
        raise ConnectionResetError


class _FatalStream:
    def __init__(self, stream):
        self.stream = stream

    def read(self, _size):
        print(len(self.stream.read(1000)), flush=True)
        os.kill(os.getpid(), signal.SIGKILL)


def _serve_until_a_photo_is_arriving(home):
    app = create_app(Settings(home, base_maps="none"))
    link = FaultyLink(app)

    def die(environ, start_response):
        return app(environ | {"wsgi.input": _FatalStream(Request(environ).stream)}, start_response)

    link.faults["PUT /api/v1/attachments"] = die
    server = make_server("127.0.0.1", 0, link, threaded=True)
    print(server.server_port, flush=True)
    server.serve_forever()


if __name__ == "__main__":
    _serve_until_a_photo_is_arriving(Path(sys.argv[1]))
