"""The dashboard, mounted on the API's app."""

from fastapi import FastAPI


def mount_dashboard(app: FastAPI) -> None:
    pass
