"""Routes whose body goes to disk, for a task process to answer."""

from collections.abc import Callable
from typing import TypeVarTuple

from fastapi import Request, Response
from pydantic import BaseModel

from cutline.store.database import Database
from cutline.transport.bodies import received
from cutline.worker.uploads import Upload, unpack
from cutline.worker.worker import Worker

Args = TypeVarTuple("Args")


async def answer_upload(
    worker: Worker,
    request: Request,
    work: Callable[[Database, Upload, *Args], BaseModel],
    *args: *Args,
    with_applications: bool = False,
) -> Response:
    async with received(worker, request) as upload:
        body = await worker.tasks.run(_as_json, work, upload, args, with_applications)
    return Response(body, media_type="application/json")


def _as_json(
    db: Database,
    work: Callable[[Database, Upload, *Args], BaseModel],
    upload: Upload,
    args: tuple[*Args],
    with_applications: bool,
) -> str:
    upload = unpack(upload, with_applications=with_applications)
    return work(db, upload, *args).model_dump_json(by_alias=True)
