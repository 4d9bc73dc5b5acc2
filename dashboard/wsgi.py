"""The app for a WSGI server such as gunicorn."""

from dashboard.app import create_app

server = create_app().server
