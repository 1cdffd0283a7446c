"""Builds the app: the API and the dashboard, on one worker."""

import gc

from starlette.types import ASGIApp

from cutline.api.app import create_api
from cutline.api.decision_shortcut import DecisionShortcut
from cutline.logs import configure_logging
from cutline.settings import load_settings
from cutline.web.app import mount_dashboard
from cutline.worker.worker import Worker


def create_app() -> ASGIApp:
    settings = load_settings()
    configure_logging(settings.log_level)
    worker = Worker(settings)
    app = create_api(worker)
    mount_dashboard(app, worker)
    # Otherwise each full collection walks every imported module, and stalls all decisions.
    gc.freeze()
    return DecisionShortcut(app)
