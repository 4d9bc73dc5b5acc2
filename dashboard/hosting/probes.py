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
        checks = {"sign_in": not is_locked, "database": services.database.answers(), "jobs": services.jobs.answers()}
        # Sliders work without the job queue, so its loss must not take every web process out of service.
        is_ready = checks["sign_in"] and checks["database"]
        return {"status": "ready" if is_ready else "not ready", **checks}, 200 if is_ready else 503
