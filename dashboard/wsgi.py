"""The app for a WSGI server such as gunicorn. Wherever it listens, it needs sign-in set up or turned off."""

import logging
import sys

from dashboard.app import create_app
from dashboard.hosting.logs import start_logging
from dashboard.settings import NO_SIGN_IN, read_settings
from engine.surface import UgfbnError

try:
    _settings = read_settings()
    start_logging(_settings)
    server = create_app(settings=_settings).server
except UgfbnError as error:
    print(error, file=sys.stderr)
    sys.exit(2)
if not _settings.sign_in:
    logging.getLogger(__name__).error(NO_SIGN_IN)
