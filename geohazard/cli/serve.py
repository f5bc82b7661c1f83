"""`geohazard serve`."""

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import click

from geohazard.cli.worker import keep_a_worker_running
from geohazard.core.command_line.output import reports_with
from geohazard.settings import Settings

if TYPE_CHECKING:
    from geohazard.core.caller import Caller

_RUN = "geohazard.run_server"


def _then_runs_the_server(prepare: Callable[..., None]) -> Callable[..., None]:
    """The server never returns, so it starts once the command's result is printed."""

    @functools.wraps(prepare)
    def command(**options: Any) -> None:
        prepare(**options)
        click.get_current_context().meta[_RUN]()

    return command


def _announcement(result: Mapping[str, Any]) -> Iterator[str]:
    yield f"Geohazard is at {result['url']} (Ctrl+C stops it)"
    settings = Settings.from_environment()
    yield f"Its data is in {'the database at GEOHAZARD_DATABASE_URL' if settings.database_url else settings.home}"
    if result["setup_url"]:
        yield "Create the first administrator with this link, which works once:"
        yield f"  {result['setup_url']}"


@click.command()
@click.option("--demo", is_flag=True, help="Fill an empty store with synthetic data first.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", default=8000, show_default=True, type=click.IntRange(0, 65535), help="0 takes any.")
@click.option("--workers", default=2, show_default=True, type=click.IntRange(min=1), help="Processes.")
@click.option("--no-worker", is_flag=True, help="Leave jobs to a `geohazard worker` that runs elsewhere.")
@_then_runs_the_server
@reports_with(_announcement)
def serve(demo: bool, host: str, port: int, workers: int, no_worker: bool) -> dict[str, Any]:
    """Serve the pages and the API."""
    from geohazard.app import server
    from geohazard.app.web_app import create_app
    from geohazard.core.blobs import check_attachments_url
    from geohazard.core.caller import Caller
    from geohazard.core.logs import start_logging
    from geohazard.features.accounts.services.sign_in import issue_setup_secret
    from geohazard.web.handling import proxy
    from geohazard.web.site import site_of

    # The port comes first: a second start must not void the set-up link of the server that holds it.
    listener = server.listen(host, port)
    start_logging("server")
    settings = Settings.from_environment()
    public_url = proxy.public_origin(settings.public_url)
    check_attachments_url(settings)
    app = create_app(settings)
    caller = Caller.at_command_line(site_of(app).store)
    warnings = _fill_if_empty(caller) if demo else []
    if not server.is_loopback(listener) and not proxy.proxy_count(settings.trusted_proxies):
        warnings.append("other machines can connect over plain HTTP; put an HTTPS proxy in front")
    url, secret = public_url or server.address_of(listener), issue_setup_secret(caller)
    if not no_worker:
        keep_a_worker_running()
    click.get_current_context().meta[_RUN] = functools.partial(server.run, app, listener, workers)
    return {"url": url, "setup_url": secret and f"{url}/setup/{secret}", "warnings": warnings}


def _fill_if_empty(caller: "Caller") -> list[str]:
    from geohazard.features.demo import services as demo
    from geohazard.features.pipelines.services.pipelines import holds_synthetic_data

    if demo.is_empty(caller):
        click.echo("Filling the store with synthetic data...", err=True)
        demo.fill_demo(caller)
    elif not holds_synthetic_data(caller.store):
        return ["the store already holds data, so --demo added nothing"]
    return []
