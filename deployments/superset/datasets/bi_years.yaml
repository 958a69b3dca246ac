table_name: bi_years
schema: reliability.main
main_dttm_col: year
description: The system's unplanned indices, with and without major event days side by side. One row per year.
metrics: []
columns:
- {column_name: year, type: DATE, is_dttm: true}
- {column_name: is_partial, type: BOOLEAN}
- {column_name: failures, type: BIGINT}
- {column_name: saifi, type: DOUBLE}
- {column_name: saifi_ordinary, type: DOUBLE}
- {column_name: saidi_minutes, type: DOUBLE}
- {column_name: saidi_ordinary_minutes, type: DOUBLE}
- {column_name: major_event_days, type: BIGINT}
uuid: 3ecad70d-0ea5-5f20-a339-220f41589707
database_uuid: 7cb16f61-0be5-5e4e-b2ca-dc7eaf5c2f79
version: 1.0.0
