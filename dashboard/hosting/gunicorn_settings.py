"""How the Procfile runs gunicorn."""

# Loaded once and then forked, so bad settings stop it at once, and a worker that dies is back in a moment.
preload_app = True
threads = 4
timeout = 120
graceful_timeout = 25
limit_request_line = 8190
