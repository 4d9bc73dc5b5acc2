"""Who is asking."""

from typing import Literal, NamedTuple

Role = Literal["viewer", "editor"]


class Person(NamedTuple):
    """`subject` tells one signed-in person from another. It is empty where there is no sign-in.

    `reason` says why a provider's person has their role.
    """

    name: str
    role: Role
    subject: str = ""
    reason: str = ""

    @property
    def can_save(self) -> bool:
        return self.role == "editor"
