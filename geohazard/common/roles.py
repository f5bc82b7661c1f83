"""The roles of users."""

from typing import Literal, get_args

Role = Literal["viewer", "inspector", "planner", "admin"]

ROLES: tuple[Role, ...] = get_args(Role)  # each may do all that the ones before it may
