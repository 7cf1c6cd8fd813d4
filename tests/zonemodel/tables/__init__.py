import pytest

# So that a failure of the shared assertions shows its values.
pytest.register_assert_rewrite("tests.zonemodel.tables.samples")
