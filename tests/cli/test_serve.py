import json
import sys
from urllib.error import HTTPError
from urllib.parse import urlsplit

import pytest
from click.testing import CliRunner

from geohazard.cli.main import main
from tests.support.served import Visitor, served

pytestmark = pytest.mark.slow


def test_the_demo_is_served_on_loopback_with_a_link_that_works_once(tmp_path):
    home = tmp_path / "home"
    with served([sys.executable, "-m", "geohazard"], home, "--demo") as server:
        address = urlsplit(server["url"])
        assert (address.hostname, server["warnings"]) == ("127.0.0.1", [])
        visitor = Visitor(server["url"])
        assert "Synthetic data" in visitor.read("/login")

        # A second start is refused before it can replace the first one's link.
        again = CliRunner().invoke(
            main, ["serve", "--port", str(address.port)], env={"GEOHAZARD_HOME": str(home)}
        )
        assert (again.exit_code, "already in use" in again.stderr) == (1, True)

        visitor.submit(server["setup_url"], username="first", password="a long password")
        assert len(json.loads(visitor.read("/api/v1/points?limit=5000"))["items"]) == 3300
        with pytest.raises(HTTPError, match="404"):
            Visitor(server["url"]).read(server["setup_url"])
