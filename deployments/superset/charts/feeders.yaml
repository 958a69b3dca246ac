slice_name: Worst feeders
viz_type: table
params:
  viz_type: table
  query_mode: aggregate
  groupby: [feeder, substation]
  metrics: [Customer-hours lost, Failures]
  order_desc: true
  row_limit: 100
  adhoc_filters:
  - {expressionType: SIMPLE, clause: WHERE, subject: month, operator: TEMPORAL_RANGE, comparator: No filter}
uuid: bf5744cb-b2e4-56c8-bf26-9b20d889a32c
dataset_uuid: 94335990-30bf-558f-b58d-0dd578b30721
version: 1.0.0
