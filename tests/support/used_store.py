"""A small synthetic store that has been worked in, and what its users would see of it."""

import io
import json
from uuid import UUID

from sqlalchemy import select

from geohazard.app.schema import metadata
from geohazard.common.roles import ROLES
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts, sign_in, tokens
from geohazard.features.demo.services import fill_demo
from geohazard.features.exchange.services import imports
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.lists.ranking import rank_all
from geohazard.features.register.services.points import attachments, points
from geohazard.features.remediation.services import plan_views
from tests.support.photos import photo, sha256
from tests.support.register import answers, submission

PASSWORD = "a synthetic password"


def fill(store, point_count=30):
    admin = Caller.at_command_line(store)
    pipeline = fill_demo(admin, points=point_count)["pipeline"]
    users = {role: accounts.add_user(admin, f"测试 {role}", role, PASSWORD) for role in ROLES}
    tokens.create_token(admin, users["viewer"].id, "synthetic")
    worst = next(rank_all(admin, Selection()))
    for number, role in enumerate(("inspector", "planner"), 1):
        author = Caller(store, users[role].name, role, users[role].id)
        picture = photo(gps={1: "N", 2: (38, 3, number), 3: "E", 4: (109, 0, 7.2)})
        attachments.receive(author, io.BytesIO(picture))
        place = {"pipeline": pipeline, "kind": "rockfall", "lon": worst.lon, "lat": worst.lat}
        visit = submission(
            f"00{number}",
            answers=answers("worst"),
            note='Synthetic: 裂缝 "3 cm"\n\t\\N \u2028 🪨',
            photos=[sha256(picture), sha256(b"yet to arrive")],
            **place,
        )
        submit_inspection(author, UUID(int=number), visit)
    attachments.attach_to_point(admin, worst.id, io.BytesIO(b"%PDF-1.4 synthetic\x00\xff"), "报告.pdf")
    imports.upload(admin, io.BytesIO(b"code,lon,lat\nA,109,38\n"), "synthetic.csv", pipeline)


def seen_by_users(store):
    """As JSON. Frozen stores are held to it, so keep its keys and their meaning when the services change."""
    admin = Caller.at_command_line(store)
    ranking = list(rank_all(admin, Selection()))
    cards = [points.show_point(admin, point.id) for point in ranking]
    visits = [visit for card in cards for visit in card.inspections]
    attached = [
        *attachments.attached_to(admin, "inspection", [visit.id for visit in visits]).values(),
        *attachments.attached_to(admin, "point", [point.id for point in ranking]).values(),
    ]
    seen = {
        "ranking": [point.as_json() for point in ranking],
        "history": [
            _fields(visit, "id point_id inspected_on status author p_r e grade answers note")
            for visit in visits
        ],
        "plans": [_plan(plan_views.show_plan(admin, each.row.id)) for each in plan_views.list_plans(admin)],
        "users": [
            _fields(sign_in.with_password(store, user.name, PASSWORD, None).caller, "name role")
            for user in accounts.list_users(admin)
        ],
        "files": sorted(
            _hash_of_bytes(admin, each.file.sha256) for files in attached for each in files if each.file
        ),
    }
    return json.loads(json.dumps(seen, default=str))


def every_row(store):
    """By today's definitions, and so by another way than a backup reads them."""
    with store.read() as connection:
        return {
            table.name: sorted(repr(tuple(row)) for row in connection.execute(select(table)))
            for table in metadata.sorted_tables
        }


def _plan(plan):
    items = [[item.site.code, item.offer.cost] for item in plan.solved.details.items]
    totals = _fields(plan.solved.totals, "cost risk_before risk_removed")
    return _fields(plan.row, "name budget approver") | totals | {"items": items}


def _hash_of_bytes(caller, name):
    with attachments.open_original(caller, name).stream as stream:
        return sha256(stream.read())


def _fields(thing, names):
    return {name: getattr(thing, name) for name in names.split()}
