web: gunicorn dashboard.wsgi:server --config python:dashboard.hosting.gunicorn_settings --bind 0.0.0.0:${PORT:-8000} --workers ${WEB_CONCURRENCY:-2}
worker: python -m dashboard.cli worker
release: python -m dashboard.cli migrate
