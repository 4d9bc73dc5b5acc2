"""`ugfbn serve`. It uses waitress, which runs on Windows too."""

import webbrowser
from typing import Annotated

import typer

from dashboard.cli.reading import Source, reads_model
from engine import UgfbnError


@reads_model("[MODEL]...", "Models to offer first, before the cases.", needed=False)
def serve_command(
    source: Source,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free port.")] = 8050,
    host: Annotated[str, typer.Option(help="The address to listen on. There is no sign-in.")] = "127.0.0.1",
    open_browser: Annotated[bool, typer.Option("--open", help="Open the dashboard in a browser.")] = False,
) -> None:
    """Serve the dashboard."""
    # Dash takes a second to load, which the other commands should not pay.
    import waitress

    from dashboard.app import create_app

    app = create_app(source.paths, **source.options)
    try:
        server = waitress.create_server(app.server, host=host, port=port, threads=8)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UgfbnError(f"Cannot listen on {host}:{port}: {cause}. Try another --port or --host.") from None
    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    print(f"ugfbn is at {address} (Ctrl+C stops it)", flush=True)
    if open_browser:
        webbrowser.open(address)
    server.run()
