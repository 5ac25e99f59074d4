"""These pages show the history of the data, and undo or change it."""

from flask import Blueprint

routes = Blueprint("data_history", __name__)
