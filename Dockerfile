FROM python:3.11-slim
RUN useradd --create-home ugfbn
WORKDIR /app
COPY requirements.txt .
RUN pip install --no-cache-dir --no-deps --only-binary=:all: --requirement requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps .
USER ugfbn
WORKDIR /home/ugfbn
# Compiles the numerical loops now, so that a container starts quickly.
ENV NUMBA_CACHE_DIR=/home/ugfbn/compiled
RUN python -c "from dashboard.app import create_app; create_app()"
ENV WEB_CONCURRENCY=2
EXPOSE 8000
CMD ["gunicorn", "dashboard.wsgi:server", "--config", "python:dashboard.hosting.gunicorn_settings", "--bind", "0.0.0.0:8000"]
