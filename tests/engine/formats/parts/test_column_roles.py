from engine.formats.parts.column_roles import ROLE_TABLE, Trait, roles_with
from engine.formats.parts.headings import ROLES
from engine.schema.fields import Component


def test_every_role_that_a_heading_can_have_is_a_row_of_the_table():
    assert set(ROLE_TABLE) == set(ROLES)


def test_roles_that_stand_for_a_components_field_have_its_name():
    roles = roles_with(Trait.COPIED_TO_COMPONENT | Trait.ALIKE_IN_COMMON_CAUSE)
    assert "test_interval" in roles
    assert set(roles) <= set(Component.model_fields)
