"""From a view of the readings to an assessment and a level. Pure: no store, file or clock."""
