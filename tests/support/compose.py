"""docker-compose.yml, read as Compose reads it."""

import re
from pathlib import Path

import yaml

CHECKOUT = Path(__file__).resolve().parents[2]


def compose_file(**settings):
    """`settings` stand for the lines of .env. Every variable must have a default."""

    def value(match):
        if match[0] == "$$":
            return "$"
        assert match[1], "Compose would replace this with nothing"
        return str(settings.get(match[1], filled(match[2])))

    def filled(part):
        if isinstance(part, dict):
            return {key: filled(each) for key, each in part.items()}
        if isinstance(part, list):
            return [filled(each) for each in part]
        return (
            re.sub(r"\$\$|\$\{(\w+):-((?:\$\{[^}]*\}|[^}])*)\}|\$", value, part)
            if isinstance(part, str)
            else part
        )

    return filled(yaml.safe_load((CHECKOUT / "docker-compose.yml").read_text("utf-8")))
