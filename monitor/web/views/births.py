"""On this page a user sees and types a registry's births."""

from flask import Blueprint

routes = Blueprint("births", __name__)
