"""What is shown without the dashboard: the sign-in form, and refusals. It loads nothing, so nothing else is public."""

from typing import Any

import flask

from dashboard.assets_folder import ASSETS

_STYLE = "".join((ASSETS / name).read_text(encoding="utf-8") for name in ("base.css", "sign-in.css"))
_PAGE = """<!doctype html>
<html lang="en" class="plain"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>{{ title }} · ugfbn</title><style>{{ style | safe }}</style></head>
<body><main><p class="brand">ugfbn</p><h1>{{ title }}</h1>
{% if message %}<div class="alert" role="alert"><p>{{ message }}</p></div>{% endif %}
{% if "oidc" in ways %}
<a class="button primary" href="{{ url_for('sign_in_with_provider', next=next) }}">Sign in with your company account</a>
{% endif %}
{% if "accounts" in ways %}
<form method="post" action="{{ url_for('sign_in', next=next) }}">
<input type="hidden" name="token" value="{{ token }}">
<label>Name <input name="name" value="{{ name }}" autocomplete="username" autocapitalize="none" required></label>
<label>Password <input name="password" type="password" autocomplete="current-password" required></label>
<button class="button{{ '' if 'oidc' in ways else ' primary' }}">Sign in</button></form>
{% endif %}
{% if home %}<a href="{{ request.script_root }}/">Go to the dashboard</a>{% endif %}
</main></body></html>"""


def plain_page(title: str, message: str, status: int, **form: Any) -> flask.Response:
    page = flask.render_template_string(_PAGE, title=title, message=message, style=_STYLE, **{"ways": (), **form})
    return flask.Response(page, status)


def refused(title: str, message: str, status: int, home: bool = True) -> flask.Response:
    """Return a refusal: as a page for a person, and as JSON for the dashboard's own requests."""
    if flask.request.is_json:
        return flask.make_response({"error": message}, status)
    return plain_page(title, message, status, home=home)
