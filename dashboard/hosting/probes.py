"""The routes that a load balancer asks. They need no sign-in, and tell only what is up."""

from typing import Any

import flask

from dashboard.visit.services import Services


def register_probes(server: flask.Flask, services: Services, is_locked: bool) -> None:
    @server.get("/healthz")
    def health() -> dict[str, str]:
        return {"status": "alive"}

    @server.get("/readyz")
    def readiness() -> tuple[dict[str, Any], int]:
        queue, workers = services.jobs.answers(), services.jobs.workers()
        checks = {"sign_in": not is_locked, "database": services.database.answers(), "jobs": queue and workers != 0}
        # Sliders work without the job queue, so its loss must not take every web process out of service.
        is_ready = checks["sign_in"] and checks["database"]
        facts = {"status": "ready" if is_ready else "not ready", **checks, "queue": queue, "workers": workers}
        return facts, 200 if is_ready else 503
