"""Serving under a path prefix, whether or not the proxy takes the prefix off."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.middleware.proxy_fix import ProxyFix

from dashboard.settings import Settings


def behind_proxy(application: WSGIApplication, settings: Settings) -> WSGIApplication:
    def under_prefix(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{settings.prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(settings.prefix) or "/"
        environ["SCRIPT_NAME"] = settings.prefix
        return application(environ, start_response)

    # Only the client's address is taken from headers. The scheme and the host come from UGFBN_URL.
    return ProxyFix(under_prefix if settings.prefix else application, x_for=settings.proxies, x_proto=0)
