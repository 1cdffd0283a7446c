"""Errors whose message is written for the user: it names the cause and the place."""

import errno

# The `errno` of a write that finds no room.
DISK_FULL = (errno.ENOSPC, errno.EDQUOT)


class CutlineError(Exception):
    """`status` is the HTTP status that reports the error."""

    status = 500


class UnauthenticatedError(CutlineError):
    status = 401


class ForbiddenError(CutlineError):
    status = 403


class NotFoundError(CutlineError):
    status = 404


class TooSlowError(CutlineError):
    status = 408


class ConflictError(CutlineError):
    """The request is sound, but what is stored does not allow it."""

    status = 409


class TooLargeError(CutlineError):
    status = 413


class UnsupportedError(CutlineError):
    status = 415


class InputError(CutlineError, ValueError):
    status = 422


class BusyError(CutlineError):
    status = 429


class UnavailableError(CutlineError):
    status = 503


class NotGrantedError(CutlineError):
    """The database role lacks a right that Cutline needs."""

    status = 503


class UnreadableError(CutlineError):
    """Something stored is beyond this release. A newer replica may be able to answer."""

    status = 503
