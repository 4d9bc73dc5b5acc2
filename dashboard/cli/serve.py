"""`ugfbn serve`. It uses waitress, which runs on Windows too."""

import signal
import sys
import webbrowser
from typing import Annotated

import typer
import waitress

from dashboard.app import create_app
from dashboard.cli.reading import Source, reads_model
from dashboard.hosting.guard import is_locked
from dashboard.hosting.logs import start_logging
from dashboard.settings import NO_SIGN_IN, is_loopback, read_settings
from engine.surface import UgfbnError


@reads_model("[MODEL]...", "Models to offer first, before the cases.", needed=False)
def serve_command(
    source: Source,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free port.")] = 8050,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs UGFBN_SIGN_IN.")
    ] = "127.0.0.1",
    open_browser: Annotated[bool, typer.Option("--open", help="Open the dashboard in a browser.")] = False,
) -> None:
    """Serve the dashboard."""
    settings, on_loopback = read_settings(), is_loopback(host)
    app = create_app(source.paths, settings, on_loopback, **source.options)
    try:
        server = waitress.create_server(
            app.server, host=host, port=port, threads=8, clear_untrusted_proxy_headers=not settings.proxies
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UgfbnError(f"Cannot listen on {host}:{port}: {cause}. Try another --port or --host.") from None
    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    address = f"{settings.url}/" if settings.url else address
    start_logging(settings, quiet=not settings.sign_in)
    if is_locked(settings, on_loopback):
        print(NO_SIGN_IN, file=sys.stderr, flush=True)
    # waitress lets the requests in hand finish when it gets SystemExit.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    print(f"ugfbn is at {address} (Ctrl+C stops it)", flush=True)
    if open_browser:
        webbrowser.open(address)
    server.run()
