web: gunicorn dashboard.wsgi:server --bind 0.0.0.0:$PORT --workers ${WEB_CONCURRENCY:-2} --threads 4 --timeout 120 --limit-request-line 8190
