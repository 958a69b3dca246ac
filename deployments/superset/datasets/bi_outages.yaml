table_name: bi_outages
schema: reliability.main
main_dttm_col: local_day
description: The log, ready to group and sum. One row per outage, or step of its restoration.
metrics:
- {metric_name: Customer-hours, expression: sum(customer_minutes) / 60}
- {metric_name: Outages, expression: count(*)}
columns:
- {column_name: local_day, type: DATE, is_dttm: true}
- {column_name: started_at, type: TIMESTAMPTZ, is_dttm: true}
- {column_name: feeder, type: VARCHAR}
- {column_name: substation, type: VARCHAR}
- {column_name: outage_class, type: VARCHAR}
- {column_name: cause_category, type: VARCHAR}
- {column_name: cause, type: VARCHAR}
- {column_name: component, type: VARCHAR}
- {column_name: is_momentary, type: BOOLEAN}
- {column_name: duration_minutes, type: DOUBLE}
- {column_name: customers_interrupted, type: BIGINT}
- {column_name: customer_minutes, type: DOUBLE}
uuid: 05807b61-da00-5d1a-9916-6bfaa8766831
database_uuid: 7cb16f61-0be5-5e4e-b2ca-dc7eaf5c2f79
version: 1.0.0
