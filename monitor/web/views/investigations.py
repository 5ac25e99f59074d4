"""These pages list investigations, and show and change one."""

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

routes = Blueprint("investigations", __name__)


@routes.get("/investigations/<int:number>")
def show(number: int) -> ResponseReturnValue:
    return redirect(url_for("clusters.all_clusters"))
