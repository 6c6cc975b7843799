"""The small laboratory on SQLite behind the application, with a client for each role."""

from contextlib import contextmanager

from databases import new_record
from laboratory import Laboratory
from web import PEOPLE, Client, application

from masscal.record import accounts
from masscal.record.integrity import trail
from masscal.record.store import AuditContext


class Served(Laboratory):
    def __init__(self, record):
        super().__init__(record)
        self.app = application(record)

    def browser(self, role=None):
        return Client(self.app, PEOPLE.get(role))

    def program(self, role):
        client = Client(self.app)
        with self.record.write(AuditContext("test"), "make token") as writer:
            client.headers["authorization"] = f"Bearer {accounts.make_token(writer, PEOPLE[role], 'LIMS')}"
        return client

    @property
    def last_write(self):
        return self.ask(trail.page, limit=1).events[0]


@contextmanager
def served(folder):
    with new_record(folder / "lab.db") as record:
        lab = Served(record)
        with lab.app.state.settings.at_exit:
            yield lab
