"""A hosted app in this process, and the requests that a browser would make of it."""

import re

import sqlalchemy as sql

from dashboard.app import create_app
from dashboard.build import BUILD
from dashboard.library.database import Database
from dashboard.settings import read_settings
from tests.support.servers import SECRET, direct

PASSWORD = "correct horse battery"
SITE = "https://tools.test"


def with_accounts(database_url, **more):
    given = {"UGFBN_SIGN_IN": "accounts", "UGFBN_URL": SITE, "UGFBN_SECRET_KEY": SECRET, "DATABASE_URL": database_url}
    return given | more


def app_for(environment, **options):
    app = create_app(settings=read_settings(environment), **options)
    app.server.config["PREFERRED_URL_SCHEME"] = "https"
    return app


def database_at(url):
    return Database(read_settings({"DATABASE_URL": url}).database)


def sign_in(client, name, password=PASSWORD, address="/sign-in"):
    token = re.search(r'name="token" value="(\w+)"', client.get(address).text)[1]
    return client.post(address, data={"token": token, "name": name, "password": password})


def message(command=None, page="", query="model=bridge", **more):
    return {"build": BUILD, "page": page, "query": query, "command": command, **more}


def library(verb, **form):
    return {"do": "library", "verb": verb, **form}


def everything_in(database):
    with database.reading() as connection:
        tables = sql.MetaData()
        tables.reflect(connection)
        return {name: sorted(map(tuple, connection.execute(table.select()))) for name, table in tables.tables.items()}


def signed_in_session(address, name):
    """With a server that is running."""
    session = direct()
    token = re.search(r'name="token" value="(\w+)"', session.get(f"{address}/sign-in").text)[1]
    form = {"token": token, "name": name, "password": PASSWORD}
    assert session.post(f"{address}/sign-in", data=form, allow_redirects=False).status_code == 303
    return session
