"""`monitor serve` and `monitor users`."""

import getpass
import json
import sys
from typing import Annotated, Literal

from typer import Argument, Context, Option

import monitor
from monitor.cli import options
from monitor.cli.groups import app, subgroup
from monitor.cli.output import emit, print_table
from monitor.documents import Document
from monitor.errors import InputError

users = subgroup("users", "Accounts for the browser. Every account sees every registry.")
Name = Annotated[str, Argument()]


@app.command()
def serve(
    context: Context,
    port: Annotated[int, Option(help="0 takes any that is free.")] = 8765,
    host: Annotated[str, Option(help="Another address needs accounts and a TLS proxy.")] = "127.0.0.1",
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    as_json: options.Json = False,
) -> None:
    """Do the whole job in a browser: import, run, investigate and conclude."""

    def announce(address: str) -> None:
        print(json.dumps({"address": address}) if as_json else address, flush=True)
        print("Open that address in a browser. Ctrl-C here stops the server.", file=sys.stderr)

    monitor.serve(workspace=context.obj, port=port, host=host, no_browser=no_browser, on_ready=announce)


@users.command()
def add(
    context: Context,
    name: Name,
    role: Annotated[Literal["reader", "editor"], Option(help="An editor may also import, run and conclude.")],
    as_json: options.Json = False,
) -> None:
    """Add an account. The password is asked for, or read from the first line of standard input."""

    def summarise(account: Document) -> None:
        print(f"{account['name']} now has an account as {account['role']}, and will see every registry.")
        print("If it is the first, start `monitor serve` again: from then on everyone signs in.")

    emit(monitor.users_add(name, role=role, password=_password(), workspace=context.obj), as_json, summarise)


def _password() -> str:
    """Never an option, which other accounts and the shell's history would see."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass("Password: ")
    if getpass.getpass("The same again: ") != password:
        raise InputError("The two passwords differ. Nothing was changed.")
    return password


@users.command("list")
def list_users(context: Context, as_json: options.Json = False) -> None:
    """List the accounts."""

    def summarise(document: Document) -> None:
        if document["users"]:
            print_table(["Name", "Role"], ([user["name"], user["role"]] for user in document["users"]))
        else:
            print("There are no accounts, so only the browser with the printed secret gets in.")

    emit(monitor.users_list(workspace=context.obj), as_json, summarise)


@users.command()
def remove(context: Context, name: Name, as_json: options.Json = False) -> None:
    """Remove an account, with effect at once."""
    document = monitor.users_remove(name, workspace=context.obj)
    emit(document, as_json, lambda _: print(f"{document['removed']} no longer has an account."))
