"""Who is asking."""

from typing import Literal, NamedTuple

Role = Literal["viewer", "editor"]


class Person(NamedTuple):
    """`subject` tells one signed-in person from another. It is empty where there is no sign-in."""

    name: str
    role: Role
    subject: str = ""

    @property
    def can_save(self) -> bool:
        return self.role == "editor"
